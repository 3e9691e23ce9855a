"""Real FRR routers that run IS-IS and OSPF, each in a network namespace. It needs root, iproute2 and Debian's frr.

The namespaces are joined by veth pairs alone, and the daemons open no TCP port.
"""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

DAEMONS = Path("/usr/lib/frr")
Wires = dict[str, dict[int, int]]
"""For each wire, the metric of each router's port on it. A wire named `lan...` is a broadcast segment."""


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, timeout=30).stdout


@dataclass
class Lab:
    wires: Wires
    folder: Path

    @property
    def routers(self) -> list[int]:
        return sorted({router for ports in self.wires.values() for router in ports})

    def namespace(self, router: object) -> str:
        return f"underlay{os.getpid()}-{router}"

    def address(self, wire: str, router: int) -> str:
        return f"198.18.{list(self.wires).index(wire)}.{router}"

    def vty(self, router: int, *commands: str) -> str:
        home = self.folder / f"r{router}"
        return run("vtysh", "--vty_socket", home, "--config_dir", home, *(w for c in commands for w in ("-c", c)))

    def ip(self, router: object, command: str) -> None:
        run("ip", "-n", self.namespace(router), *command.split())

    def next_hops(self, protocol: str) -> dict[tuple[int, int], list[tuple[str, int]]]:
        """From each router to each other one's loopback: the wires and the routers in its routing table."""
        hops = {}
        for router in self.routers:
            for prefix, routes in json.loads(self.vty(router, f"show ip route {protocol} json") or "{}").items():
                target = int(prefix.removesuffix("/32").rpartition(".")[2]) if prefix.startswith("198.19.") else router
                if target != router:
                    ways = {(hop["interfaceName"], int(hop["ip"].rpartition(".")[2])) for hop in routes[0]["nexthops"]}
                    hops[router, target] = sorted(ways)
        return hops

    def wire_up(self) -> None:
        for router in self.routers:
            self.ip(router, "link set lo up")
            self.ip(router, f"addr add 198.19.0.{router}/32 dev lo")
        for wire, ports in self.wires.items():
            first, second, *_ = ports
            if wire.startswith("lan"):
                self.ip("switch", f"link add {wire} up type bridge")
                for router in ports:
                    self.ip("switch", f"link add {wire}-{router} type veth peer {wire} netns {self.namespace(router)}")
                    self.ip("switch", f"link set {wire}-{router} master {wire} up")
            else:
                self.ip(first, f"link add {wire} type veth peer {wire} netns {self.namespace(second)}")
            for router in ports:
                self.ip(router, f"addr add {self.address(wire, router)}/24 dev {wire}")
                self.ip(router, f"link set {wire} up")

    def configurations(self, router: int) -> dict[str, list[str]]:
        loopback = f"198.19.0.{router}"
        zebra: list[str] = []
        isis = [
            *("router isis 1", "lsp-gen-interval 1", "spf-interval 1", "is-type level-2-only", "metric-style wide"),
            *(f"net 49.0001.0000.0000.{router:04}.00", "exit", "interface lo", "ip router isis 1", "isis passive"),
        ]
        ospf = [
            *(
                "router ospf",
                f"ospf router-id {loopback}",
                "timers throttle spf 0 50 500",
                "network 198.18.0.0/15 area 0",
            ),
            *("timers throttle lsa all 100", "timers lsa min-arrival 0", "capability opaque", "mpls-te on"),
            f"mpls-te router-address {loopback}",
        ]
        for wire, ports in self.wires.items():
            if router in ports:
                start = ("exit", f"interface {wire}")
                zebra += [f"interface {wire}", "link-params", "enable", "max-bw 1.25e+10", "exit-link-params", "exit"]
                isis += [*start, "ip router isis 1", "isis hello-interval 1", f"isis metric {ports[router]}"]
                ospf += [*start, "ip ospf hello-interval 1", "ip ospf dead-interval 8", f"ip ospf cost {ports[router]}"]
                if not wire.startswith("lan"):
                    isis.append("isis network point-to-point")
                    ospf.append("ip ospf network point-to-point")
        return {"zebra": zebra, "isisd": isis, "ospfd": ospf}

    def start(self, router: int, cleanup: ExitStack) -> None:
        home = self.folder / f"r{router}"
        home.mkdir()
        shutil.chown(home, "frr", "frr")
        (home / "vtysh.conf").touch()
        for daemon, lines in self.configurations(router).items():
            (home / f"{daemon}.conf").write_text("\n".join([f"hostname r{router}", *lines, ""]))
            command = [
                *("ip", "netns", "exec", self.namespace(router), "unshare", "--uts", "sh", "-c"),
                *('hostname "$0"; mount -t tmpfs none /var/tmp; exec "$@"', f"r{router}", DAEMONS / daemon, "-P", "0"),
                *("-f", home / f"{daemon}.conf", "-i", home / f"{daemon}.pid", "-z", home / "zserv.api"),
                *("--vty_socket", home),
            ]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
            deadline = time.monotonic() + 30
            while not (home / f"{daemon}.vty").exists():
                assert process.poll() is None and time.monotonic() < deadline, f"{daemon} did not start"
                time.sleep(0.05)


@contextmanager
def running(wires: Wires) -> Iterator[Lab]:
    with ExitStack() as cleanup:
        # The daemons run as the user frr, who may not enter pytest's own folders.
        lab = Lab(wires, Path(cleanup.enter_context(TemporaryDirectory(prefix="frr"))))
        lab.folder.chmod(0o755)
        for name in (*lab.routers, "switch"):
            run("ip", "netns", "add", lab.namespace(name))
            cleanup.callback(run, "ip", "netns", "del", lab.namespace(name))
        lab.wire_up()
        for router in lab.routers:
            lab.start(router, cleanup)
        yield lab
