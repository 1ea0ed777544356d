import pytest

from tests.calendar_servers import radicale
from tests.elves.live.served import served_group


@pytest.fixture
def group(tmp_path):
    with served_group(tmp_path) as served:
        yield served


@pytest.fixture
def dav(tmp_path, starts_processes):
    with radicale(tmp_path) as server:
        yield server
