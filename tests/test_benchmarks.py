from benchmarks.campus import campus
from tests.processes import ROOT


def test_the_bundled_campus_is_the_one_that_is_measured():
    assert (ROOT / "scenarios/campus.yaml").read_text() == campus(1000)
