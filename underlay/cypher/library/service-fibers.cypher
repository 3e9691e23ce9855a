// The fibers under a service, with the routes on each and its SRLGs; those that several routes share come first
MATCH (service:Service {network: $network, id: $service})-[uses:USES]->()-[:RIDES*0..]->(fiber:Fiber)
WITH DISTINCT service, fiber, uses.role AS role ORDER BY role DESC
WHERE NOT EXISTS { MATCH (service)-[:USES {role: role}]->(link) WHERE link.out_of_service IS NOT NULL }
WITH fiber, collect(role) AS routes
RETURN fiber.id AS fiber, routes, COLLECT {
  MATCH (group:RiskGroup)-[path:AFFECTS*]->(fiber) WHERE all(affects IN path WHERE affects.probability > 0)
  RETURN DISTINCT group.id AS id ORDER BY id
} AS groups
ORDER BY size(routes) DESC, fiber;
