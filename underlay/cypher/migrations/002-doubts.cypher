// Format 2. underlay/inventory/store/upgrade.py does the rest.
CREATE CONSTRAINT underlay_doubt IF NOT EXISTS FOR (n:Doubt) REQUIRE (n.network, n.id) IS UNIQUE;
CREATE CONSTRAINT underlay_demand IF NOT EXISTS FOR (n:Demand) REQUIRE (n.network, n.id) IS UNIQUE;
CALL db.awaitIndexes(300);
