// @stamps
// They differ whenever a run has written findings or figures, and whenever somebody has accepted or reopened a finding.
CALL () {
  MATCH (run:Run {network: $network}) WHERE run.id IS NOT NULL
    AND (run.command = 'audit' OR (run.command = 'traffic' AND size(run.figures) > 0))
  RETURN toString(max(run.at)) AS runs
}
CALL () {
  MATCH (f:Finding {network: $network})
  WHERE f.id IS NOT NULL AND f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
  RETURN count(f) + ' ' + coalesce(toString(max(f.accepted_at)), '') AS decisions
}
RETURN {runs: runs, decisions: decisions} AS stamps

// @acceptances
MATCH (f:Finding {network: $network})
WHERE f.id IS NOT NULL AND f.accepted_reason IS NOT NULL AND coalesce(f.accepted_until > datetime(), true)
RETURN collect(f {.id, .accepted_reason, accepted_until: toString(f.accepted_until)}) AS findings

// @findings
MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL AND f.status <> 'resolved'
WITH f ORDER BY f.rank, f.id
RETURN collect(f {.id, .kind, .severity, .status, .message, .about, .caused_by, .services}) AS findings

// @splits
MATCH (l:Layer {network: $network}) WHERE l.id IS NOT NULL AND l.audit_revision = $revision
RETURN collect([l.id, coalesce(l.splitting_risks, [])]) AS rows

// @downtimes
MATCH (s:Service {network: $network}) WHERE s.id IS NOT NULL AND s.unavailability IS NOT NULL
RETURN collect([s.id, s.unavailability, s.unavailability_if_independent, s.unavailability_exact]) AS rows

// @worst_loads
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL AND n.traffic_revision = $revision
  AND n.worst_load_gbps IS NOT NULL AND n.worst_reverse_load_gbps IS NOT NULL
RETURN collect([n.id, n.worst_load_gbps, n.worst_reverse_load_gbps, n.worst_risk]) AS rows
