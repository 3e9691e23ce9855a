// The services that lose a route with an SRLG, also through power; those that lose all their routes come first
MATCH (group:RiskGroup {network: $network, id: $group})
CALL (group) {
  MATCH (group)-[path:AFFECTS*]->(member) WHERE all(affects IN path WHERE affects.probability > 0)
  RETURN member
  UNION
  // Cypher cannot work out the grid's cascade. The audit stores it, and `underlay query` supplies it afresh.
  UNWIND coalesce(group.buses_lost, []) AS id
  MATCH (member:SupplyNode {network: $network, id: id})
  RETURN member
}
WITH collect(member) AS struck
// Round by round, equipment goes down with its site, and a consumer with its last feed.
WITH reduce(state = {down: struck, last: struck}, round IN range(1, 2000) | CASE WHEN state.last = [] THEN state ELSE
  head([next IN [COLLECT {
    UNWIND state.last AS lost
    MATCH (lost)-[r:HOUSED_IN|SUPPLIES]-(place)
    WHERE NOT place IN state.down AND CASE type(r) WHEN 'HOUSED_IN' THEN startNode(r) = place ELSE
      endNode(r) = place AND NOT EXISTS {
        MATCH (feed)-[:SUPPLIES]->(place) WHERE feed.out_of_service IS NULL AND NOT feed IN state.down
      }
    END
    RETURN DISTINCT place
  }] | {down: state.down + next, last: next}])
END).down AS down
UNWIND down AS lost
MATCH (lost)<-[:ENDS_AT|RIDES*0..]-(thing)
// Collecting first keeps the planner from starting at the other end, with every service.
WITH collect(DISTINCT thing) AS things
UNWIND things AS thing
CALL (thing) {
  MATCH (thing)<-[uses:USES]-(service:Service) RETURN service, uses.role AS role
  UNION
  MATCH (thing:Service)-[uses:USES]->() RETURN thing AS service, uses.role AS role
}
WITH service, collect(role) AS hit WHERE service.out_of_service IS NULL
WITH service, hit, COLLECT {
  MATCH (service)-[uses:USES]->(link)
  WITH uses.role AS role, count(link.out_of_service) AS out WHERE out = 0
  RETURN role ORDER BY role DESC
} AS live
WITH service, live, [role IN live WHERE role IN hit] AS routes WHERE routes <> []
RETURN service.id AS service, routes, routes = live AS all_routes
ORDER BY all_routes DESC, service;
