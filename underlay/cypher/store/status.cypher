// @spellings
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
RETURN collect(DISTINCT n.status) AS spellings

// @clear
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL AND n.out_of_service IS NOT NULL
REMOVE n.out_of_service

// @count
MERGE (n:Network {name: $network})
SET n.out_of_service = $count
