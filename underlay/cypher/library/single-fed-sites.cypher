// The nodes that have exactly one feed in service
MATCH (node:Node {network: $network}) WHERE node.id IS NOT NULL AND node.out_of_service IS NULL
WITH node, [(feed)-[:SUPPLIES]->(node) WHERE feed.out_of_service IS NULL | feed.id] AS feeds WHERE size(feeds) = 1
RETURN node.id AS node, feeds[0] AS feed
ORDER BY node;
