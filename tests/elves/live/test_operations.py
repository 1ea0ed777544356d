"""The commands and the systemd unit on the operations page, run as they are written there."""

import os
import re
import shlex
import shutil
import subprocess
from configparser import ConfigParser
from contextlib import ExitStack, closing
from pathlib import Path

import httpx
import pytest

from broker.journal import Journal, inspect
from elves.api import Approvals
from elves.live.state.backup import back_up
from elves.runtime.state import StateDirectory
from tests.processes import FRIDAY, ROOT, needs, running, text, until
from tests.stories import write

PAGE = (ROOT / "docs/group-operations.md").read_text(encoding="utf-8")


def block(language, words):
    [found] = (each for each in re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL) if words in each)
    return found


def here(commands, group):
    """With this test's folders in place of the server's."""
    places = {
        "/opt/friday/bin/friday": FRIDAY,
        "/etc/friday": group.folder,
        "/var/lib/friday": group.state,
        "/var/backups/friday": group.folder / "backups",
    }
    return re.sub("|".join(places), lambda found: str(places[found[0]]), commands)


def run(commands, group):
    path = f"{Path(FRIDAY).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", here(commands, group)], env=os.environ | {"PATH": path}, check=True, timeout=240)


@pytest.mark.process
def test_a_backup_made_while_serving_is_restored_with_its_links_approvals_and_meetings(group, friday, monkeypatch):
    switched_on = {who: {"shadow": False} for who in ("ana", "ben")}
    with group.served(**switched_on):
        meeting_link = group.link("ben", "Will you be at")
        with monkeypatch.context() as patch:
            patch.setenv("CALENDAR", f"http://{group.address}.ics")
            approvals = Approvals(group.state, group.folder / "group.yaml")
        approvals.ask("Ship it?", to="ana", within="2 h", key="ship", wait=False)
        approval_link = group.link("ana", "Ship it?")
        approvals.ask("Pay?", to="ana", within="2 h", key="pay", wait=False)
        assert friday("answer", "pay", "approve", "--as", "ana", "--state", group.state)[0] == 0
        run(block("sh", "--backup"), group)
        assert [friday("claim", "pay", "--state", group.state)[0] for _ in range(2)] == [0, 4]
    [backup] = (group.folder / "backups").iterdir()
    assert not [each for each in (backup, *backup.rglob("*")) if each.stat().st_mode & 0o077]

    run(block("sh", "cp -a").replace("2027-03-01", backup.name), group)
    shutil.rmtree(f"{group.state}.old")
    with group.served(**switched_on):
        until(lambda: text(group.output).count("The page is at") == 2)
        assert httpx.post(approval_link, params={"option": 0}).is_success
        assert approvals.check("ship").decision == "approve"
        assert friday("claim", "pay", "--state", group.state)[0] == 0, "as the page warns"
        assert httpx.post(meeting_link, data={"answer": "says=not_attending"}).is_success
        until(lambda: group.messages("ana", "Ben will not attend"))
    assert len(group.logged("scheduled")) == 1


@pytest.mark.parametrize("busy_for", [1, 7, 25])
def test_a_backup_holds_the_journals_as_they_were_at_one_instant(tmp_path, monkeypatch, busy_for):
    """A count is written to every journal after each of the first files that the backup reads."""
    state = StateDirectory(tmp_path / "state")
    paths = [state.world, *map(state.friday, "abcd")]
    counts = iter(range(1, busy_for + 1))
    read_bytes = Path.read_bytes

    def read_and_count(path):
        content = read_bytes(path)
        if path.is_relative_to(state.path) and (count := next(counts, None)):
            for journal in journals:
                journal.commit({"count": str(count).encode()})
        return content

    with ExitStack() as stack:
        journals = [stack.enter_context(closing(Journal(path, durable=False))) for path in paths]
        monkeypatch.setattr(Path, "read_bytes", read_and_count)
        back_up(state, tmp_path / "backup", databases=[])
    copies = [inspect(tmp_path / "backup" / path.relative_to(state.path)) for path in paths]
    assert copies == [{"count": str(busy_for).encode()}] * len(paths)


def test_a_backup_that_cannot_be_made_leaves_nothing(friday, tmp_path):
    def refusal(target):
        code, _, error = friday("serve", tmp_path / "group.yaml", "--backup", target)
        assert code == 2
        return error

    state = StateDirectory(tmp_path / "group.state")
    assert "no group has been served" in refusal(tmp_path / "backup")
    with closing(Journal(state.world)):
        assert "exists" in refusal(tmp_path)
        assert "inside the state folder" in refusal(state.path / "backup")
    state.world.write_bytes(b"rubbish" * 1000)
    assert f"{state.world}: the journal is damaged" in refusal(tmp_path / "backup")
    assert list(tmp_path.iterdir()) == [state.path]


@pytest.mark.process
def test_systemd_accepts_the_unit(group):
    needs(shutil.which("systemd-analyze"), "systemd")
    unit = group.folder / "friday.service"
    unit.write_text(here(block("ini", "[Service]"), group))
    verdict = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True, timeout=240)
    assert verdict.returncode == 0, verdict.stderr
    assert "friday.service" not in verdict.stderr  # An unknown key is only a warning.


@pytest.mark.process
def test_the_units_command_serves_and_stops_as_systemd_expects(group, friday):
    unit = ConfigParser(interpolation=None)
    unit.read_string(here(block("ini", "[Service]"), group))
    program, *words = shlex.split(unit["Service"]["ExecStart"])
    people = {"ana": {"notify": f"json://{group.address}/ana"}}
    path = write(group.folder, {"people": people, "web": {"listen": group.port}}, "group.yaml")
    with running(
        *words, program=[program], output=group.output, cwd="/", umask=int(unit["Service"]["UMask"], 8)
    ) as job:
        until(lambda: friday("serve", path, "--status")[0] == 0, pause=0.2)
        job.terminate()
        assert job.wait(120) == 0
