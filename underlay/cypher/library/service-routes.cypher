// A service's routes, link by link, and whether each is in service
MATCH (service:Service {network: $network, id: $service})-[uses:USES]->(link)
WITH uses.role AS role, link, coalesce(service.out_of_service, link.out_of_service) AS cause ORDER BY uses.hop
RETURN role, collect(link.id) AS links, count(cause) = 0 AS in_service
ORDER BY role <> 'working', size(role), role;
