import socket

import pytest

from tests.inventory.service.serving import serving


@pytest.fixture(scope="session")
def served(store):
    with serving() as service:
        yield service


@pytest.fixture
def api(served, name):
    """With the token that may change things, on this test's network."""
    with served.client(network=name) as client:
        yield client


@pytest.fixture
def reader(served, name):
    with served.client(served.read_token, name) as client:
        yield client


@pytest.fixture
def trap():
    """The address of a listener of this test's own, which nothing may have called by the end."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
