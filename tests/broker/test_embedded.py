"""Which server the embedded broker is."""

import os

import pytest

from broker import mosquitto, nats
from broker.access import accounts
from broker.address import BrokerError
from broker.embedded import embedded_broker


async def program_in(folder):
    async with embedded_broker(folder, accounts(folder, [])) as (_, server):
        return server.command[0]


def install(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


async def test_mosquitto_comes_first_then_an_installed_nats_and_the_wheel_last(tmp_path, monkeypatch, has_mosquitto):
    wheel = nats.in_the_wheel()
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(wheel), str(tmp_path), os.environ["PATH"]]))  # noqa: PTH120
    installed = install(tmp_path, "nats-server", f'exec {wheel} "$@"')
    assert await program_in(tmp_path) == mosquitto.find()
    install(tmp_path, "mosquitto", "exit 1")
    assert await program_in(tmp_path) == installed
    install(tmp_path, "nats-server", "exit 1")
    assert await program_in(tmp_path) in (wheel, "/usr/sbin/nats-server")


async def test_with_no_server_at_all_the_error_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("FRIDAY_EMBEDDED_BROKER", "mosquitto")
    monkeypatch.setattr(mosquitto, "find", lambda *_: None)
    with pytest.raises(BrokerError, match="install Mosquitto"):
        await program_in(tmp_path)
