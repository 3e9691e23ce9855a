// The lightpaths with no route, whose risks are unknown
MATCH (lightpath:Lightpath {network: $network})
WHERE lightpath.id IS NOT NULL AND lightpath.out_of_service IS NULL AND NOT (lightpath)-[:RIDES]->()
RETURN lightpath.layer AS layer, lightpath.id AS lightpath
ORDER BY layer, lightpath;
