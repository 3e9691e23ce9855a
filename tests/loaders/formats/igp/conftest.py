import pytest

from tests.loaders.formats.igp.dumps import Loads


@pytest.fixture
def network(tmp_path):
    return Loads(tmp_path)
