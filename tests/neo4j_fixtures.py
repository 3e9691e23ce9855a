"""A real Neo4j for the tests, and a guard that keeps them away from any other."""

import os

import pytest

from underlay.inventory.server import LocalServer

DOWNLOAD_SETTINGS = {"UNDERLAY_CACHE", "UNDERLAY_MIRROR"}


@pytest.fixture(scope="session", autouse=True)
def isolated_home(tmp_path_factory):
    """Hide the user's servers and settings from the tests and from the commands that they run."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in set(os.environ) - DOWNLOAD_SETTINGS:
            if name.startswith(("NEO4J_", "UNDERLAY_")):
                patch.delenv(name)
        patch.setenv("UNDERLAY_HOME", str(home))
        # These servers live too briefly for Java's optimising compiler to pay.
        patch.setenv("UNDERLAY_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")
        try:
            yield home
        finally:
            LocalServer(home).stop()  # whoever started it: `neo4j_home`, or a command that a test ran


@pytest.fixture(scope="session")
def neo4j_home(isolated_home):
    """The session's UNDERLAY_HOME, with its server running."""
    LocalServer(isolated_home).start()
    return isolated_home
