// @pull
MATCH (d:Doubt {network: $network}) WHERE d.id IS NOT NULL
RETURN collect([key IN $keys | d[key]]) AS rows

// @accepted
MATCH (f:Finding {network: $network})
WHERE f.id STARTS WITH 'doubt:' AND f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
RETURN collect([f.id, f.about]) AS rows

// @unlink
UNWIND $rows AS id
MATCH (:Doubt {network: $network, id: id})-[r:CONCERNS]->()
DELETE r
