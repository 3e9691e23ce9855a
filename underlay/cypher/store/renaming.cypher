// @move
UNWIND $rows AS row
MATCH (n:__Label__ {network: $network, id: row[0]})
SET n.id = row[1]

// @findings
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL
RETURN collect(f {.id, .about, .caused_by}) AS findings
