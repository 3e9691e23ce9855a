// @findings
MATCH (f:Finding {network: $network})
WHERE f.id IS NOT NULL AND f.severity IN $severities AND ($kind IS NULL OR f.kind = $kind)
  AND ($about IS NULL OR any(ref IN $about WHERE ref IN f.about OR ref IN f.caused_by))
  AND ($text IS NULL OR toLower(f.id + ' ' + f.message) CONTAINS toLower($text))
WITH f, f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true) AS accepted
WHERE CASE $status
  WHEN 'all' THEN true
  WHEN 'accepted' THEN accepted
  WHEN 'resolved' THEN f.status = 'resolved'
  WHEN 'new', 'open' THEN NOT accepted AND f.status IN ['new', $status]
  ELSE f.status <> 'resolved'
END
WITH f ORDER BY f.status = 'resolved', f.rank, f.id
WITH collect(f) AS found
RETURN size(found) AS total, [f IN found[$offset..$offset + $limit] | f {
  .id, .kind, .severity, .status, .message, .about, .caused_by, .services, .bandwidth_gbps,
  .first_seen, .last_seen, .resolved_at, .accepted_reason, .accepted_until, .accepted_at,
  accepted: f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
}] AS page

// @is_named
RETURN EXISTS {
  MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL AND ($ref IN f.about OR $ref IN f.caused_by)
} AS named

// @last_audit
MATCH (run:Run {network: $network}) WHERE run.id IS NOT NULL AND run.command = 'audit' AND run.whole
RETURN properties(run) AS run
ORDER BY run.at DESC LIMIT 1

// @finding_counts
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL AND f.status <> 'resolved'
WITH f, f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true) AS accepted
RETURN f.severity AS severity, CASE WHEN accepted THEN 'accepted' ELSE f.status END AS status, count(*) AS count

// @least_available
MATCH (s:Service {network: $network}) WHERE s.id IS NOT NULL AND s.unavailability IS NOT NULL
RETURN s.id AS service, s.unavailability AS unavailability
ORDER BY unavailability DESC, service LIMIT $most

// @layers
MATCH (l:Layer {network: $network}) WHERE l.id IS NOT NULL AND l.survivability IS NOT NULL
RETURN l.id AS layer, l.survivability AS survivability, size(l.splitting_risks) AS splitting_risks,
  l.failure_probability AS failure_probability
