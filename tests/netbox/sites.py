"""Sites as people model them in NetBox. Each case has its own, and test_sites.py has the right verdicts."""


def add_all(m):
    for add in (_equipment, _dark_fiber, _power, _uplinks, _recorded, _groups):
        add(m)


def _equipment(m):
    site, circuits = m.pair("a-router")
    router = m.device(site, "one-router")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.interface(router, f"e{n}"))

    site, circuits = m.pair("a-panel")
    panel = m.device(site, "one-panel")
    for n, circuit in enumerate(circuits):
        rear, front = m.panel_ports(panel, f"r{n}")
        m.cable(circuit[1], rear)
        m.cable(front, m.router(site, f"rt{n}"))

    site, circuits = m.pair("a-rack")
    rack = m.rack(site, "one-rack")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.router(site, f"rt{n}", rack))

    site, circuits = m.pair("a-control")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.router(site, f"rt{n}", m.rack(site, f"k{n}")))


def _dark_fiber(m):
    rears = []
    for site in (m.site("b-dark-a"), m.site("b-dark-z")):
        rear, *fronts = m.panel_ports(m.device(site, "odf"), "trunk", 2)
        rears.append(rear)
        for n, front in enumerate(fronts):
            m.cable(front, m.router(site, f"rt{n}"))
    m.cable(*rears, type="smf-os2", length=12, length_unit="km", label="DF-1")


def _power(m):
    for name in ("c-onepanel", "c-spare"):
        site, circuits = m.pair(name)
        rack, panel = m.rack(site, "k"), m.power_panel(site, "PA")
        pdus = [m.pdu(site, f"pdu{n}", rack, m.feed(panel, f"F{n}", rack)) for n in (1, 2)]
        if name == "c-spare":
            m.feed(m.power_panel(site, "PB"), "F3", rack)
        for n, circuit in enumerate(circuits):
            router = m.device(site, f"rt{n}", rack)
            m.cable(circuit[1], m.interface(router))
            for supply, outlet in enumerate(pdus):
                m.cord(router, f"psu{supply}", outlet(f"o{n}"))

    site, circuits = m.pair("c-lab")
    panels = m.power_panel(site, "PA"), m.power_panel(site, "PB")
    for n, circuit in enumerate(circuits):
        rack = m.rack(site, f"k{n}")
        router = m.device(site, f"rt{n}", rack)
        m.cable(circuit[1], m.interface(router))
        for supply, panel in enumerate(panels):
            outlet = m.pdu(site, f"pdu{n}{supply}", rack, m.feed(panel, f"F{n}{supply}", rack))
            m.cord(router, f"psu{supply}", outlet("o"))
    m.feed(panels[0], "LAB", m.rack(site, "lab"))


def _uplinks(m):
    one, other = m.cloud(m.p1, "mpls"), m.cloud(m.p2, "mpls")
    site = m.site("d-nogroup")
    router = m.device(site, "rt")
    for n in (1, 2):
        m.cable(m.circuit(f"d-nogroup-{n}", m.p1, site, one)[1], m.interface(router, f"e{n}"))
    for name, ends, second in (
        ("d-onecloud", ((m.p1, one), (m.p1, one)), "secondary"),
        ("d-twoclouds", ((m.p1, one), (m.p2, other)), "secondary"),
        ("d-active", ((m.p1, one), (m.p2, other)), "primary"),
        ("d-oneend", ((m.p1, None), (m.p2, None)), "secondary"),
    ):
        site = m.site(name)
        circuits = [m.circuit(f"{name}-{n}", provider, site, z) for n, (provider, z) in enumerate(ends, 1)]
        m.group(name, *circuits, priorities=("primary", second))
    m.group("v-virtual", *(m.virtual_circuit(f"vc{n}", one) for n in (1, 2)), kind="circuits.virtualcircuit")


def _recorded(m):
    m.add("extras/custom-fields", name="srlg", type="text", object_types=["circuits.circuit"])
    m.pair("e-field", custom_fields={"srlg": "DUCT-7"})
    m.pair("e-tag", tags=[m.named("extras/tags", "srlg-duct-9")])


def _groups(m):
    first = m.circuit("g-ends-1", m.p1, m.site("nyc1"), m.site("dal1"))
    m.group("g-ends", first, m.circuit("g-ends-2", m.p2, m.site("nyc2"), m.site("dal2")))
    for name, priorities in (("g-oneprov", ("primary", "secondary")), ("g-billing", (None, None))):
        a, z = m.site(f"{name}-a"), m.site(f"{name}-z")
        m.group(name, *(m.circuit(f"{name}-{n}", m.p1, a, z) for n in (1, 2)), priorities=priorities)
