import gc
import os
import shutil
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("FRIDAY_LOG_FORMAT", None)

import httpx
import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect, sync_playwright

from broker.mosquitto import find, local_mosquitto
from elves.cli import main
from friday.policies import registry
from tests import stories
from tests.processes import needs

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A stalled machine can outlast httpx's default of 5 s. All its functions share this object, and Friday sets its own.
vars(httpx.get.__kwdefaults__["timeout"]).update(httpx.Timeout(60).as_dict())

ONE_WORKER = {
    # Browsers and containers take turns: Chromium drops its requests when the machine gains or loses a network.
    "networks": {"browse", "compose"},
    # These take seconds to make, and each worker would make its own.
    "week": {"week"},
    "lived-in": {"lived_in"},
    "erasure": {"before_erasure"},
}
"""The tests that use a group's fixtures run on one worker, in order. The groups start before any other test."""


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported lives for ever, so the garbage collector need not search it, now or during the tests."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for group, fixtures in ONE_WORKER.items():
            if fixtures.intersection(item.fixturenames):
                item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(autouse=True)
def _no_width(monkeypatch):
    """pytest-xdist sets one, and the story would be wrapped to it."""
    monkeypatch.delenv("COLUMNS", raising=False)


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
def has_mosquitto(starts_processes):
    needs(find() and find("mosquitto_sub"), "Mosquitto and its clients")


@pytest.fixture
def mosquitto(has_mosquitto, tmp_path):
    with local_mosquitto(tmp_path / "mosquitto") as (address, _):
        yield address


@pytest.fixture
def browse(starts_processes):
    """Opens an address in a real Chromium. A script's error, or a request to another host, fails the test."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    needs(path, "Chromium")
    expect.set_options(timeout=60_000)
    faults = []

    def check_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def check_request(request):
        if "//127.0.0.1:" not in request.url:
            faults.append(request.url)

    def visit(address, **options):
        page = browser.new_context(**options).new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", check_console)
        page.on("request", check_request)
        page.goto(address)
        return page

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield visit
    assert not faults


@pytest.fixture(autouse=True)
def _forget_own_policies(monkeypatch):
    """A policy that one test offers is not known to the next."""
    monkeypatch.setattr(registry, "_registered", registry.policies())
