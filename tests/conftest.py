import os
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from broker.mosquitto import find, local_mosquitto
from elves.cli import main
from tests import stories
from tests.processes import needs

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def tell(tmp_path):
    return partial(stories.tell, tmp_path)


@pytest.fixture
def friday(capsys):
    """The command, in this process. Returns its exit code, stdout and stderr."""

    def run(*words):
        code = main([*map(str, words)])
        return (code, *capsys.readouterr())

    return run


@pytest.fixture
def has_mosquitto():
    needs(find() and find("mosquitto_sub"), "Mosquitto and its clients")


@pytest.fixture
def mosquitto(has_mosquitto, tmp_path):
    with local_mosquitto(tmp_path / "mosquitto") as (address, _):
        yield address
