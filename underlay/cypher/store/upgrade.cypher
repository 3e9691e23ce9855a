// @rename
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL AND n[$old] IS NOT NULL
SET n[$new] = n[$old], n[$old] = null

// @rename_on_relationships
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
MATCH (n)-[r:__TYPE__]->() WHERE r[$old] IS NOT NULL
SET r[$new] = r[$old], r[$old] = null

// @done
MATCH (n:Network {name: $network})
SET n.upgraded_to = $format
