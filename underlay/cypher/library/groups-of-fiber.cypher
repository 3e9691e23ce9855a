// The SRLGs that hold a fiber, directly or through another group, and the other fibers in each
MATCH (fiber:Fiber {network: $network, id: $fiber})<-[:AFFECTS*]-(group:RiskGroup)
WITH DISTINCT fiber, group
RETURN group.id AS group, group.kind AS kind, COLLECT {
  MATCH (group)-[:AFFECTS*]->(other:Fiber) WHERE other <> fiber AND other.out_of_service IS NULL
  RETURN DISTINCT other.id AS id ORDER BY id
} AS beside
ORDER BY group;
