// What a supply node feeds, and the other feeds in service of each
MATCH (supply:SupplyNode {network: $network, id: $supply})-[:SUPPLIES]->(consumer) WHERE consumer.out_of_service IS NULL
RETURN consumer.id AS consumer, COLLECT {
  MATCH (other)-[:SUPPLIES]->(consumer) WHERE other <> supply AND other.out_of_service IS NULL
  RETURN other.id AS id ORDER BY id
} AS other_feeds
ORDER BY consumer;
