// What was unclear in the input and could hide a shared risk, with its place and the step that settles it
MATCH (doubt:Doubt {network: $network}) WHERE doubt.id IS NOT NULL
RETURN doubt.id AS id, doubt.file AS file, doubt.row AS row, doubt.column AS column, doubt.cause AS cause,
       doubt.settle AS settle, doubt.about AS about, EXISTS {
  MATCH (finding:Finding {network: $network, id: doubt.finding})
  WHERE finding.accepted_reason IS NOT NULL AND coalesce(finding.accepted_until > datetime(), true)
    AND 'doubt:' + doubt.id IN finding.about
} AS accepted
ORDER BY file, row, id;
