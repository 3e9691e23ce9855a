// @named
UNWIND $ids AS id
MATCH (n:__Label__ {network: $network, id: id})
RETURN collect(n.id) AS ids

// @members
UNWIND $groups AS id
MATCH (:RiskGroup {network: $network, id: id})-[:AFFECTS*0..]->(group:RiskGroup)
WITH DISTINCT group
MATCH (group)-[r:AFFECTS]->(member)
RETURN collect([group.id, labels(member), member.id, r.probability]) AS rows

// @above
CALL () {
  UNWIND $node AS id MATCH (seed:Node {network: $network, id: id}) RETURN seed
  UNION ALL
  UNWIND $fiber AS id MATCH (seed:Fiber {network: $network, id: id}) RETURN seed
  UNION ALL
  UNWIND $lightpath AS id MATCH (seed:Lightpath {network: $network, id: id}) RETURN seed
}
MATCH (seed)<-[:ENDS_AT|RIDES|USES*0..]-(n)
WITH DISTINCT n WHERE n:Fiber|Lightpath|Service
RETURN collect([
  labels(n), n.id,
  [(n)-[r:ENDS_AT]->(end) | [r.end, end.id]],
  [(n)-[r:RIDES|USES]->(link) | [r.role, coalesce(r.hop, 0), link.id, link:Fiber]]
]) AS rows

// @links
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
MATCH (a)<-[:ENDS_AT {end: 'a'}]-(n)-[:ENDS_AT {end: 'z'}]->(z)
RETURN collect(n.id) AS ids, collect(a.id) AS a, collect(z.id) AS z, collect(coalesce(n.layer, '')) AS layers

// @links_at
UNWIND $nodes AS id
MATCH (node:Node {network: $network, id: id})
WITH node
MATCH (node)<-[:ENDS_AT]-(n) WHERE n:__Label__ AND n.id IS NOT NULL
WITH DISTINCT n
MATCH (a)<-[:ENDS_AT {end: 'a'}]-(n)-[:ENDS_AT {end: 'z'}]->(z)
RETURN collect(n.id) AS ids, collect(a.id) AS a, collect(z.id) AS z, collect(coalesce(n.layer, '')) AS layers

// @has_demands
RETURN EXISTS { MATCH (d:Demand {network: $network}) WHERE d.id IS NOT NULL } AS found

// @unrouted
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL AND NOT (n)-[:__TYPE__]->()
RETURN count(n) AS count
