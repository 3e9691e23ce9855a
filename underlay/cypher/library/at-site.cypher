// The links and services that end at a node, or at anything it houses
MATCH (:Node {network: $network, id: $node})<-[:HOUSED_IN*0..]-(node:Node)<-[:ENDS_AT]-(thing)
WHERE thing.out_of_service IS NULL
RETURN DISTINCT node.id AS node, labels(thing)[0] AS label, thing.id AS id
ORDER BY node, label, id;
