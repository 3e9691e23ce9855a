// What feeds a node, or the site that houses it
MATCH (:Node {network: $network, id: $node})-[:HOUSED_IN*0..]->(site:Node)<-[:SUPPLIES]-(feed)
WHERE feed.out_of_service IS NULL
RETURN site.id AS site, feed.id AS feed, feed.kind AS kind
ORDER BY site, feed;
