// Whether each service is diverse, on what evidence and with which doubts, as of the last audit
MATCH (network:Network {name: $network}), (service:Service {network: $network})
WHERE service.id IS NOT NULL AND service.audit_revision IS NOT NULL
RETURN service.id AS service, service.diverse AS diverse, service.evidence AS evidence, service.doubts AS doubts,
       service.end_risks AS end_risks, service.separation_m AS separation_m,
       service.audit_revision < network.revision AS stale
ORDER BY service;
