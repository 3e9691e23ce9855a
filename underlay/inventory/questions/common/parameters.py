"""The parameters that several questions take."""

from typing import Annotated, Literal

from underlay.inventory.parameters import About

End = Annotated[str, About("One end, as a node's id or name.")]
OptionalEnd = Annotated[
    str | None, About("One end, as a node's id or name. Leave both ends out to ask about the whole layer.")
]
SaveAs = Annotated[str | None, About("Store the routes as those of this service.", "SERVICE", changes=True)]
Apply = Annotated[bool, About("Store the proposal. Either all of it is stored or none.", changes=True)]
Revision = Annotated[int | None, About("Refuse to store anything unless the network is still at this revision.", "N")]
StoredRun = Annotated[
    str | None, About("With --apply, store the plan that this earlier run showed instead of planning again.", "ID")
]
Events = Annotated[
    Literal["independent", "exclusive"],
    About("Risks normally occur independently. With exclusive, only SRLGs count, and at most one fails at a time."),
]
Epsilon = Annotated[float, About("Stop sampling once the relative error is this small.", "E")]
Confidence = Annotated[float, About("An estimate's interval holds the true value with this probability.", "C")]
Paths = Annotated[int, About("Find one route, or a pair of routes.", "1|2", least=1, most=2)]
Disjoint = Annotated[
    Literal["none", "link", "node"], About("Forbid the two routes of a pair to share any link, or any node.")
]
MaxLinks = Annotated[int | None, About("Allow no route with more links than this.", "N", least=0)]
MaxFibers = Annotated[int | None, About("Allow no route that rides more distinct fibers than this.", "N", least=0)]
MaxKm = Annotated[float | None, About("Allow no route longer than this.", "KM", least=0)]
MaxFeedKm = Annotated[float | None, About("Allow no new power feed longer than this.", "KM", least=0)]
Encoding = Annotated[
    str | None, About("Read the file in this encoding, such as cp1250. By default it is told from the content.", "NAME")
]
Everything = Annotated[bool, About("Print everything instead of the first page.", flag="--all")]
