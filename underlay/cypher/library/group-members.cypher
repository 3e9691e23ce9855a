// The members of an SRLG and of the groups within it, each with its probability by the likeliest way
MATCH (:RiskGroup {network: $network, id: $group})-[path:AFFECTS*]->(member) WHERE member.out_of_service IS NULL
RETURN labels(member)[0] AS label, member.id AS member,
       max(reduce(probability = 1.0, affects IN path | probability * affects.probability)) AS probability
ORDER BY label, member;
