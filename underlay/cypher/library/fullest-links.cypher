// The 25 links that get fullest under any one failure, with its cause, as of the last `traffic` or audit
MATCH (network:Network {name: $network})
CALL () {
  MATCH (link:Lightpath {network: $network}) WHERE link.id IS NOT NULL RETURN link
  UNION
  MATCH (link:Fiber {network: $network}) WHERE link.id IS NOT NULL RETURN link
}
WITH network, link WHERE link.worst_load_gbps IS NOT NULL
WITH network, link,
     CASE WHEN link.worst_load_gbps > link.worst_reverse_load_gbps THEN link.worst_load_gbps
          ELSE link.worst_reverse_load_gbps END AS worst_gbps
RETURN link.id AS link, link.capacity_gbps AS capacity_gbps, link.normal_utilisation AS normal_utilisation,
       link.worst_utilisation AS worst_utilisation, worst_gbps, link.worst_risk AS worst_risk,
       link.traffic_revision < network.revision AS stale
ORDER BY coalesce(worst_utilisation, -1) DESC, worst_gbps DESC, link LIMIT 25;
