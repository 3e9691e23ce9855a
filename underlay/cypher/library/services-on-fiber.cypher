// The services with a route in service over a fiber, and which of their routes
MATCH (:Fiber {network: $network, id: $fiber})<-[:RIDES*0..]-()<-[uses:USES]-(service:Service)
WITH DISTINCT service, uses.role AS role ORDER BY role DESC
WHERE service.out_of_service IS NULL
  AND NOT EXISTS { MATCH (service)-[:USES {role: role}]->(link) WHERE link.out_of_service IS NOT NULL }
RETURN service.id AS service, collect(role) AS routes
ORDER BY service;
