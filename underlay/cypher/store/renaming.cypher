// @move
UNWIND $rows AS row
MATCH (n:__Label__ {network: $network, id: row[0]})
SET n.id = row[1]

// @demand_ends
MATCH (d:Demand {network: $network}) WHERE d.id IS NOT NULL AND coalesce($ids[d.a], $ids[d.z]) IS NOT NULL
SET d.a = coalesce($ids[d.a], d.a), d.z = coalesce($ids[d.z], d.z)

// @findings
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL
RETURN collect(f {.id, .about, .caused_by}) AS findings
