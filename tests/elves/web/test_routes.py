"""The server, as a client other than its own page would find it."""

import json
import random
import socket
import sys

import httpx
import pytest

from elves.api import replay
from elves.web.read_model import ReadModel
from tests.processes import succeeds, text
from tests.site import served


def refusal(response):
    return response.status_code, response.json()["error"]


def test_nothing_private_is_had_without_the_right_token(site):
    assert site.url.startswith("http://127.0.0.1:")
    for path in ("/", "/healthz"):
        response = site.get(None, path)
        assert response.status_code == 200
        assert "ben" not in response.text
    for path in ("/api/events", "/api/features", "/api/scenario"):
        assert site.get(None, path).status_code == 401
        assert site.get(None, path, Authorization="Bearer W10.x").status_code == 401
    assert site.do(None, goes="room").status_code == 401
    assert site.get("chen", "/api/events?as=ben").status_code == 403
    assert site.get("chen", "/api/scenario").status_code == 403
    for route in ("deed?as=ben", "sharing?as=ben", "policy?as=ben", "preview?as=ben", "clock"):
        assert site.post("chen", route, {}).status_code == 403
    assert refusal(site.do("chen", says="close", about="talk")) == (403, "Only the auction's leader may do that.")
    assert site.do("dev", says="bid", about="talk").status_code == 404
    assert not site.logged("deed")


def test_other_sites_and_large_bad_or_frequent_requests_are_refused(site):
    assert site.get(None, "/", Host="rebound.example").status_code == 403
    assert site.post("ben", "deed", {"deed": {"goes": "room"}}, Origin="http://other.example").status_code == 403
    assert site.get("ben", "/api/features", **{"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert site.do("ben", says="order", about="lunch", choice="x" * 20_000).status_code == 413
    unmeasured = httpx.post(f"{site.url}/api/deed", content=iter([b" " * 9000] * 3), headers=site.headers("ben"))
    assert unmeasured.status_code == 413
    for content in (b"{", b"[" * 9000, b'{"deed": {"says": "order", "choice": "\\ud800"}}'):
        assert httpx.post(f"{site.url}/api/deed", content=content, headers=site.headers("ben")).status_code == 400
    assert refusal(site.do("ben", says="delay", about="group")) == (400, "a delay needs its 'minutes'")
    assert "wait_cost" in refusal(site.post("ben", "policy", {"weights": {"wait_cost": -1}}))[1]
    assert not site.logged("deed")

    with httpx.Client(headers=site.headers("dev")) as client:
        assert any(client.post(f"{site.url}/api/sharing", json={}).status_code == 429 for _ in range(2000))
    assert site.post("ana", "sharing", {}).is_success


def test_an_answer_counts_once_and_only_in_time(site):
    site.step_until("decision", agent="chen", action="ask")
    [bens], [chens] = (
        site.watch(who, lambda state: state["desk"]["questions"])[1]["desk"]["questions"] for who in ("ben", "chen")
    )
    assert site.do("chen", bens["id"], says="bid", about="talk").status_code == 404
    answer = {"deed": {"says": "bid", "about": "talk"}, "question": bens["id"], "id": "once"}
    assert [site.post("ben", "deed", answer).status_code for _ in range(2)] == [200, 200]
    assert refusal(site.do("ben", bens["id"], says="bid", about="talk")) == (409, "You have already answered this.")
    assert len(site.logged("deed")) == 1

    site.do("ana", says="close", about="talk")
    site.watch("chen", lambda state: not state["desk"]["questions"])
    status, cause = refusal(site.do("chen", chens["id"], says="bid", about="talk"))
    assert status == 409
    assert cause.startswith("Too late")


def test_a_stream_resumes_where_it_broke_off(site):
    first = next(event for event in site.events("ben") if event["event"] == "lines")
    site.finish()
    rest = next(site.events("ben", **{"Last-Event-ID": first["id"]}))
    assert first["data"] + rest["data"] == site.watch("ben", lambda state: state["clock"]["finished"])[0]
    assert next(site.events("ben", **{"Last-Event-ID": "another:3"}))["event"] == "reset"


def test_nobody_sees_anothers_location_questions_or_reasons():
    read_model = ReadModel("")
    for line in replay("research-week"):
        read_model.add(json.dumps(line))
    for who in read_model.heading["people"]:
        others = [line for line in map(json.loads, read_model.seen_by(who).texts) if line.get("agent", who) != who]
        assert others or who == "kim"
        for line in others:
            assert not line.keys() & {"why", "state", "options", "location", "text", "next", "constraints", "dish"}
            assert who in read_model.subjects[line["subject"]].members
            assert "willing" not in line or read_model.subjects[line["subject"]].opening["leader"] == who


@pytest.mark.process
@pytest.mark.parametrize("seed", [1, 2])
def test_whatever_is_done_whenever_it_replays_to_the_same_log(seed, tmp_path):
    draw = random.Random(seed)
    log = tmp_path / "log.jsonl"
    options = "--web", 0, "--in-process", "--seed", seed, "--seconds-per-minute", 0.002, "--paused", "--log", log
    with served(tmp_path, "run", "research-week", *options) as site:
        for _ in range(25):
            site.post("operator", "clock", {"clock": draw.choice(["play", "step", "pause"])})
            who = draw.choice(["ana", "ben", "chen"])
            inputs = [{"goes": draw.choice(["room", "away"])}, {"constraints": ["forbid action = ask"]}]
            for entry in site.watch(who, lambda state: "desk" in state)[1]["desk"]["agenda"]:
                inputs.append(
                    {"says": draw.choice(["delay", "not_attending", "bid"]), "minutes": 5, "about": entry["subject"]}
                )
            site.do(who, **draw.choice(inputs))
            site.do(who, plays=False)
        site.finish()
        (tmp_path / "recorded.yaml").write_text(site.get("operator", "/api/scenario").text)
    assert len(site.logged("deed")) > 10
    succeeds("run", tmp_path / "recorded.yaml", "--in-process", "--log", tmp_path / "replayed.jsonl")
    assert text(tmp_path / "replayed.jsonl") == text(log)


def test_a_bad_address_a_port_in_use_and_a_missing_extra_are_named(friday, monkeypatch):
    code, _, err = friday("run", "--web", "nowhere")
    assert code == 2
    assert err == "the page's address is HOST:PORT or PORT, not 'nowhere'\n"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = friday("run", "--web", taken.getsockname()[1])
    assert code == 1
    assert "in use" in err
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "friday-elves[web]" in friday("run", "--web", 0)[2]
