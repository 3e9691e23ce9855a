// @announced
MATCH (n:Network {name: $network})
RETURN coalesce(n.maintenance_announced, []) AS announced

// @announce
MATCH (n:Network {name: $network})
SET n.maintenance_announced = $announced
