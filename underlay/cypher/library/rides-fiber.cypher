// The lightpaths that ride a fiber, through any number of layers
MATCH (:Fiber {network: $network, id: $fiber})<-[:RIDES*]-(lightpath:Lightpath)
WHERE lightpath.out_of_service IS NULL
RETURN DISTINCT lightpath.layer AS layer, lightpath.id AS lightpath
ORDER BY layer, lightpath;
