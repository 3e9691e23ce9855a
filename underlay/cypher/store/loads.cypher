// @stale
// Each link whose loads are of an earlier revision, with the names of the figures that it has.
MATCH (n:__Label__ {network: $network}) WHERE n.id IS NOT NULL AND n.traffic_revision < $revision
RETURN collect([n.id, [name IN $names WHERE n[name] IS NOT NULL]]) AS links
