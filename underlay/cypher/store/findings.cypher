// @standing
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL
RETURN collect(f {
  .id, .kind, .status, .severity, .message, .about, .caused_by, .services, .bandwidth_gbps, .probability, .rank,
  links: COUNT { (f)-[:ABOUT|CAUSED_BY]->() },
  accepted: f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true),
  lapsed: coalesce(f.last_seen < f.accepted_until <= datetime(), false)
}) AS findings

// @found
// A row holds the id, and the properties that have changed.
MATCH (run:Run {network: $network, id: $run})
UNWIND $rows AS row
MERGE (f:Finding {network: $network, id: row.id})
ON CREATE SET f.first_seen = run.at
SET f += row.changed
SET f.last_seen = run.at, f.resolved_at = null,
    f.raised_at = CASE f.status WHEN 'new' THEN run.at ELSE coalesce(f.raised_at, run.at) END
CREATE (run)-[:FOUND {status: f.status, severity: f.severity, message: f.message}]->(f)

// @seen
MATCH (run:Run {network: $network, id: $run})
UNWIND $rows AS id
MATCH (f:Finding {network: $network, id: id})
CREATE (run)-[:FOUND {status: 'open', severity: f.severity, message: f.message}]->(f)

// @unlink
UNWIND $rows AS id
MATCH (:Finding {network: $network, id: id})-[r:ABOUT|CAUSED_BY]->()
DELETE r

// @resolve
MATCH (run:Run {network: $network, id: $run})
UNWIND $rows AS id
MATCH (f:Finding {network: $network, id: id})
SET f.status = 'resolved', f.resolved_at = run.at

// @inherit
// From the findings that told of the same under other ids. It is accepted only if they all are, until the first lapses.
UNWIND $rows AS row
MATCH (f:Finding {network: $network, id: row[0]})
UNWIND row[1] AS id
MATCH (old:Finding {network: $network, id: id})
WITH f, count(old) AS earlier, min(old.first_seen) AS first_seen, max(old.raised_at) AS raised_at,
     count(old.accepted_reason) AS accepted, collect(DISTINCT old.accepted_reason) AS reasons,
     min(old.accepted_until) AS until, max(old.accepted_at) AS accepted_at,
     count(CASE WHEN old.announced_at >= old.raised_at THEN 1 END) AS announced
SET f.first_seen = first_seen, f.raised_at = CASE f.status WHEN 'new' THEN f.raised_at ELSE raised_at END,
    f.announced_at = CASE WHEN announced = earlier THEN raised_at END,
    f.accepted_reason = CASE WHEN accepted = earlier THEN reduce(text = head(reasons), r IN tail(reasons) | text + '; ' + r) END,
    f.accepted_until = CASE WHEN accepted = earlier THEN until END,
    f.accepted_at = CASE WHEN accepted = earlier THEN accepted_at END

// @supersede
// What it told of goes on under another id, so the webhook is not told that it is over.
UNWIND $rows AS id
MATCH (f:Finding {network: $network, id: id})
SET f.announced_at = null

// @expire
// One that is accepted may come back, and the webhook may not yet have heard that one is resolved.
MATCH (f:Finding {network: $network})
WHERE f.id IS NOT NULL AND f.status = 'resolved' AND NOT EXISTS { (:Run)-[:FOUND]->(f) }
  AND (f.accepted_reason IS NULL OR f.accepted_until <= datetime()) AND f.announced_at IS NULL
DETACH DELETE f

// @list
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL
WITH f ORDER BY f.status = 'resolved', f.rank, f.id
RETURN collect(f {
  .id, .kind, .severity, .status, .message, .about, .caused_by, .services, .bandwidth_gbps,
  .first_seen, .last_seen, .resolved_at, .accepted_reason, .accepted_until, .accepted_at,
  accepted: f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
}) AS findings

// @accept
// Without a reason it withdraws the acceptance.
UNWIND $rows AS id
MATCH (f:Finding {network: $network, id: id})
SET f.accepted_reason = $reason, f.accepted_until = datetime($until),
    f.accepted_at = CASE WHEN $reason IS NOT NULL THEN datetime() END

// @unannounced
// `announced_at` is the `raised_at` that the webhook last heard of, and null if it does not think the finding open.
MATCH (f:Finding {network: $network})
WHERE f.id IS NOT NULL AND CASE f.status
  WHEN 'resolved' THEN f.announced_at IS NOT NULL
  ELSE (f.accepted_reason IS NULL OR f.accepted_until <= datetime())
    AND (f.announced_at IS NULL OR f.announced_at < f.raised_at)
END
WITH f ORDER BY f.rank, f.id
RETURN collect(f {
  .id, .severity, .message,
  raised_at: CASE WHEN f.status <> 'resolved' THEN toString(coalesce(f.raised_at, f.first_seen)) END
}) AS findings

// @announced
UNWIND $rows AS row
MATCH (f:Finding {network: $network, id: row[0]})
SET f.announced_at = datetime(row[1])
