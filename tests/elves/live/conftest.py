import pytest

from tests.elves.live.served import served_group


@pytest.fixture
def group(tmp_path):
    with served_group(tmp_path) as served:
        yield served
