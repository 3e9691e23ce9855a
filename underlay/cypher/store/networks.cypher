// @lock
// The uniqueness constraint holds the name until the transaction ends, also when its client dies. Nothing is stored.
CREATE (lock:UnderlayLock {name: $name})
DELETE lock

// @one
MATCH (n:Network {name: $network})
RETURN n {.*, acceptances: COLLECT {
  MATCH (f:Finding {network: $network})
  WHERE f.id STARTS WITH 'doubt:' AND f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
  RETURN f.id + toString(f.accepted_at) ORDER BY f.id
}} AS network

// @all
MATCH (n:Network) WHERE n.name IS NOT NULL
RETURN properties(n) AS network
ORDER BY n.name

// @revise
MERGE (n:Network {name: $network})
SET n += $properties, n.revision = coalesce(n.revision, 0) + 1, n.changed_at = datetime()
WITH n
CALL (n) {
  MATCH (run:Run {network: n.name}) WHERE run.id IS NOT NULL AND NOT run.stale
  SET run.stale = true
}
RETURN n.revision AS revision

// @delete
MATCH (n:Network {name: $network})
DETACH DELETE n

// @count
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL
RETURN count(n) AS count

// @count_relationships
MATCH (n:__Label__ {network: $network})-[r:__TYPE__]->() WHERE n.id IS NOT NULL
RETURN count(r) AS count
