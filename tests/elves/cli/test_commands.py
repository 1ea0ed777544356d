"""The command line, as a user meets it."""

import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest
from rich.cells import cell_len

from elves.formats.scenario.load import bundled, load_scenario
from friday.policies import registry
from tests.processes import FRIDAY, ROOT, needs
from tests.stories import friday_goes, goes, meeting, says, scenario, write


def on_a_terminal(*words, columns=100):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, columns, 0, 0))
    env = {key: value for key, value in os.environ.items() if key not in ("NO_COLOR", "COLUMNS")} | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen([FRIDAY, *map(str, words)], stdin=theirs, stdout=theirs, stderr=theirs, env=env) as process:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 65536):
                shown += chunk
    os.close(ours)
    assert process.returncode == 0
    return shown.decode()


@pytest.mark.parametrize("name", bundled())
def test_each_bundled_scenario_is_sound_and_documented(friday, name):
    code, out, _ = friday("check", name)
    assert code == 0
    assert "no faults" in out
    assert f"`{name}`" in (ROOT / "docs/scenarios.md").read_text()


def test_the_readme_shows_real_output(friday, monkeypatch):
    monkeypatch.setenv("COLUMNS", "110")
    shown = (ROOT / "README.md").read_text().split("```\n")[1]
    assert shown.count("\n") > 4
    assert shown in friday("run", "hasty-time-out", "--in-process")[1]


def test_the_examples_in_the_docs_work(tmp_path, monkeypatch):
    def example(page, language):
        return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]

    (tmp_path / "example.yaml").write_text(example("scenarios.md", "yaml"))
    assert list(load_scenario(tmp_path / "example.yaml").bookings) == ["group"]
    monkeypatch.setattr(registry, "_registered", registry.policies())  # One of them registers a policy.
    for code in re.findall("```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL):
        exec(code, {})
    assert "eager" in registry.policies()


def test_the_summary_counts_what_happened(friday, tmp_path):
    script = says("11:00", "chen", "delay", minutes=5), says("11:00", "dev", "attending"), goes("12:14", "dev")
    away = {"location": "away"}
    story = scenario(*script, goes("12:10", "ben"), meetings=[meeting(importance="high")], ben=away, dev=away)
    summary = json.loads(friday("run", write(tmp_path, story), "--in-process", "--json")[1])
    assert summary["meetings"] == {"held": 1, "cancelled": 0, "delayed": 1}
    assert {who: list(tally.values()) for who, tally in summary["people"].items()} == {
        "ana": [1, 1, 0, 0, 0, 0],
        "ben": [1, 1, 1, 0, 1, 8],
        "chen": [1, 1, 0, 1, 0, 0],
        "dev": [1, 1, 0, 0, 0, 8],
    }


def test_the_week_tells_of_its_auction_plainly_and_counts_it_once(friday):
    shown = friday("run", "--in-process")[1]
    assert "1 auction and 1 lunch" in shown
    assert "1 auction: 1 assigned, 0 unfilled; 1 winner dropped out" in shown
    assert shown.count("skills checked") == shown.count(" opens ") == 2
    assert "ana's Friday stops" in shown
    assert re.search(r"takes over .*\n +A keeper is", shown)
    assert re.search(r"in place of ana's Friday: \d of 4 bids in, 1 willing and capable", shown)


def test_the_summary_counts_lost_talks(friday, tmp_path):
    talk = {"id": "talk", "meeting": "group", "opens": "2026-03-03 09:00", "leader": "ana", "bidders": ["ben"]}
    path = write(tmp_path, scenario(top={"auctions": [talk]}))
    assert "1 meeting was held without its presenter." in friday("run", path, "--in-process")[1]


def test_a_policy_is_shown_as_the_strategy_that_friday_then_follows(friday, tell, tmp_path):
    story = tell(ben={"location": "away"})
    words = "policy", tmp_path / "story.json", "--meeting", "group", "--user", "ben"
    policy = json.loads(friday(*words, "--json")[1])
    assert policy["states"] >= 2760
    assert min(policy["build_ms"], policy["solve_ms"]) > 0
    assert policy["value"] == pytest.approx(story.where("decision")[0]["options"]["wait"], abs=0.01)
    assert policy["locations"]["away"]["strategy"] == story.where("absence")[0]["strategy"]
    assert policy["locations"]["away"]["strategy"] in friday(*words)[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run research-weak", "did you mean 'research-week'"),
        ("check /", "cannot be read"),
        ("policy research-week --meeting gruop --user ben", "did you mean 'group'"),
        ("policy research-week --meeting robots --user ben", "not an attendee"),
        ("run --in-process --broker localhost", "takes no --broker"),
        ("run --broker http://localhost", "mqtt://"),
        ("run --broker mqtts://localhost --ca-file /no/such/file", "no certificate"),
        ("run --keys /", "--keys needs --broker"),
        ("run --processes 0", "needs --broker"),
        ("run --in-process --log /", "cannot be written"),
        ("proxy --user \x1b --broker localhost", "cannot be an id"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(friday, words, cause):
    code, out, err = friday(*words.split())
    assert code == 2
    assert out == ""
    assert cause in err


def test_a_faulty_scenario_starts_nothing_and_overwrites_nothing(friday, tmp_path):
    path = write(tmp_path, scenario(goes("11:00", "bob")))
    log = tmp_path / "log.jsonl"
    log.write_text("an earlier log")
    code, _, err = friday("run", path, "--log", log)
    assert code == 2
    assert re.fullmatch(rf"{path}:\d+: unknown person 'bob'.*\n", err)
    assert log.read_text() == "an earlier log"


def test_the_log_may_not_overwrite_the_scenario(friday, tmp_path):
    path = write(tmp_path, scenario())
    assert friday("run", path, "--log", path)[0] == 2
    assert load_scenario(path).bookings


@pytest.mark.process
def test_a_terminal_gets_colour_and_wrapped_lines_and_a_pipe_gets_neither(friday):
    shown = on_a_terminal("run", "hasty-time-out", "--in-process")
    assert "\x1b[33mdelays 10 min" in shown
    assert max(map(len, re.sub(r"\x1b\[[\d;]*m", "", shown).splitlines())) <= 100
    assert "\x1b" not in friday("run", "hasty-time-out", "--in-process", "--verbose")[1]


@pytest.mark.parametrize("columns", [40, 60, 80, 120])
def test_the_story_fits_the_columns_and_loses_no_word(friday, monkeypatch, tmp_path, columns):
    def story():
        return friday("run", path, "--in-process")[1].partition("1 meeting: ")[0]

    path = write(
        tmp_path,
        scenario(
            goes("12:15", "研究"),
            meetings=[meeting(attendees=["ana", "研究"], essential=["研究"])],
            研究={"location": "away"},
        ),
    )
    unwrapped = story()
    monkeypatch.setenv("COLUMNS", str(columns))
    assert max(map(cell_len, story().splitlines())) <= columns < max(map(cell_len, unwrapped.splitlines()))
    assert story().split() == unwrapped.split()


def test_the_week_shows_few_waits_and_explains_each_term_once(friday):
    def share_of_waits(shown):
        rows = re.findall(r"(?m)^\w{3} \d\d:\d\d .*", shown)
        return sum(bool(re.search(r"  (waits|\d+ wait)  ", row)) for row in rows) / len(rows)

    shown = friday("run", "--in-process")[1]
    assert 0 < share_of_waits(shown) <= 0.15
    assert shown.count(" waits ") < friday("run", "--in-process", "--verbose")[1].count(" waits ") / 3
    lines = shown.splitlines()
    for term, legend in (("(stake ", "A stake is"), ("strategy followed", "In a strategy")):
        assert shown.count(legend) == 1
        assert legend in lines[1 + next(number for number, line in enumerate(lines) if term in line)]


@pytest.mark.process
def test_a_long_run_has_a_progress_bar(tmp_path):
    story = scenario(meetings=[meeting(repeat={"every": "day", "count": 100})])
    assert "100/100" in on_a_terminal("run", write(tmp_path, story), "--in-process", "--quiet")


@pytest.mark.process
def test_a_title_stays_text_on_a_terminal_and_in_the_log(tmp_path):
    title = "[red]x\x1b[2J\n\u2028y"
    log = tmp_path / "log.jsonl"
    story = scenario(meetings=[meeting(title=title)])
    shown = on_a_terminal("run", write(tmp_path, story), "--in-process", "--log", log)
    assert r"[red]x\x1b[2J\n" in shown
    assert "\x1b[2J" not in shown
    assert json.loads(log.read_text().splitlines()[-1])["title"] == title


@pytest.mark.process
@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_it_runs_when_installed_outside_the_checkout(tmp_path, source):
    """The new environment borrows this one's dependencies, so that the test needs no network."""

    def run(*words):
        return subprocess.run(words, check=True, cwd=tmp_path, capture_output=True, text=True).stdout.strip()

    if source in ("wheel", "sdist"):
        run(sys.executable, "-m", "build", "--no-isolation", f"--{source}", "--outdir", tmp_path / "dist", ROOT)
        [target] = (tmp_path / "dist").iterdir()
    else:
        needs((ROOT / ".git").exists(), "a git checkout")
        target = f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = tmp_path / "env/bin/python"
    where = "import sysconfig; print(sysconfig.get_path('purelib'))"
    packages = tmp_path / run(python, "-c", where)
    (packages / "borrowed.pth").write_text(str(Path(pytest.__file__).parents[1]))
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", target)
    assert run(python, "-c", "import elves; print(elves.__file__)").startswith(str(tmp_path))
    import_names = {path.name for path in packages.iterdir() if path.suffix not in (".dist-info", ".pth")}
    assert import_names == {"broker", "elves", "friday", "team"}
    assert {path.stem for path in (packages / "elves/scenarios").rglob("*.yaml")} == set(bundled())
    assert not list((packages / "elves/scenarios").rglob("*.py"))
    (tmp_path / "team").mkdir()
    (tmp_path / "team/__init__.py").write_text("raise SystemExit('a folder of the user was imported')")
    installed = run(tmp_path / "env/bin/friday", "run", "meeting-with-director")
    assert "1 meeting: 1 held" in installed


def test_the_summary_says_what_was_never_settled(friday, tmp_path):
    story = scenario(*(friday_goes("11:00", who, "down") for who in ("ana", "ben", "chen", "dev")))
    assert "1 never settled" in friday("run", write(tmp_path, story), "--in-process")[1]
