// @run
CREATE (run:Run {network: $network, id: $run, at: datetime(), stale: false})
SET run += $properties

// @figures
UNWIND $rows AS row
MATCH (n:__Label__ {network: $network, id: row[0]})
SET n += row[1]

// @stored
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
RETURN collect([key IN $keys | n[key]]) AS rows

// @stamp
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
SET n += $stamp

// @routes
MATCH (run:Run {network: $network, id: $run})
UNWIND $rows AS row
CREATE (run)-[:PROPOSED]->(route:Route {network: $network})
SET route += row

// @expire_runs
MATCH (run:Run {network: $network}) WHERE run.id IS NOT NULL AND run.command = $command
WITH run ORDER BY run.at DESC SKIP $keep
// The latest whole audit stays, however many partial ones follow it.
WITH run WHERE NOT coalesce(run.whole, false)
  OR EXISTS { MATCH (later:Run {network: $network}) WHERE later.id IS NOT NULL AND later.whole AND later.at > run.at }
CALL (run) {
  UNWIND [(run)-[:PROPOSED|FOUND]->(part) WHERE NOT part:Finding | part] AS part
  WITH part WHERE all(other IN [(owner)-[:PROPOSED|FOUND]->(part) | owner] WHERE other = run)
  DETACH DELETE part
}
DETACH DELETE run
