// The services that are protected or declared diverse, and that one risk takes down, as of the last audit
MATCH (network:Network {name: $network}), (service:Service {network: $network})
WHERE service.id IS NOT NULL AND service.diverse = false AND EXISTS {
  MATCH (service)<-[:ABOUT]-(finding:Finding)
  WHERE finding.kind IN ['shared-risk', 'pair-shared-risk'] AND finding.status <> 'resolved'
}
RETURN service.id AS service, service.fatal_risks AS fatal_risks, service.mend AS mend,
       service.audit_revision < network.revision AS stale
ORDER BY service;
