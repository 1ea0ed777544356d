"""The example that asks a language model, against a local server that speaks the chat completions protocol."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from elves.api import replay
from examples.policies import language_model
from examples.policies.language_model import LanguageModel

KEY = "sk-not-a-real-key"


def completion(content):
    return 200, json.dumps({"choices": [{"message": {"role": "assistant", "content": content}}]})


def choice(action, reason="because"):
    return completion(json.dumps({"action": action, "reason": reason}))


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request | {"path": self.path, "authorization": self.headers["Authorization"]})
        prompt = request["messages"][-1]["content"]
        self.server.prompts.append(prompt)
        status, body = self.server.answer(prompt)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """Set its `answer` to a function from the prompt to a status and a body."""
    language_model.choose.cache_clear()
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.prompts, server.answer = [], [], lambda _: choice("wait")
        monkeypatch.setenv("OPENAI_BASE_URL", f"http://127.0.0.1:{server.server_port}/v1/")
        monkeypatch.setenv("OPENAI_MODEL", "tiny")
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def run(friday):
    """Ben is needed at 11:50, and is away and silent until 12:15."""
    policy = "examples.policies.language_model:LanguageModel"
    return lambda: friday("run", "hasty-time-out", "--in-process", "--policy", policy)


def test_the_model_is_shown_the_situation_and_its_choice_and_reason_are_in_the_story(server, run):
    server.answer = lambda prompt: choice("ask", "He is late.") if "start now" in prompt else choice("wait")
    code, out, _ = run()
    assert code == 0
    [asks] = [line for line in out.splitlines() if "asks by phone" in line]
    assert asks.startswith("Thu 11:50  ben")
    assert asks.endswith("tiny: He is late.")

    _, due, overdue = server.prompts
    assert "It needs the person. The person is out of the building." in due
    assert "allowed actions are: wait, ask, delay 5," in due
    assert "You have asked them, and have no answer." in overdue
    assert "ask," not in overdue
    request = server.requests[0]
    assert (request["path"], request["model"], request["temperature"]) == ("/v1/chat/completions", "tiny", 0)
    assert request["authorization"] == f"Bearer {KEY}"
    offered = request["response_format"]["json_schema"]["schema"]["properties"]["action"]["enum"]
    assert server.prompts[0].endswith(f"{', '.join(offered)}.")


def test_no_prompt_is_sent_twice(server):
    log = replay("late", policy=LanguageModel, weeks=1)
    assert replay("late", policy=LanguageModel, weeks=1) == log
    assert len(server.prompts) == len(set(server.prompts)) > 3


def test_no_key_is_needed(server, run, monkeypatch):
    monkeypatch.delenv("OPENAI_API_KEY")
    assert run()[0] == 0
    assert server.requests[0]["authorization"] is None


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ((401, f"Incorrect key: {KEY}"), "the server answered 401: 'Incorrect key: [key]'"),
        ((500, "out of memory"), "the server answered 500: 'out of memory'"),
        ((200, "<html>"), "the server sent no chat completion: '<html>'"),
        ((200, '{"choices": []}'), "the server sent no chat completion"),
        (completion("I would wait."), "not an allowed action and a reason, in JSON: 'I would wait.'"),
        (completion(None), "not an allowed action and a reason"),
        (completion('{"action": "wait"}'), "not an allowed action and a reason"),
        (choice("start_without", KEY), "not an allowed action and a reason"),
    ],
)
def test_a_failure_or_an_unusable_reply_stops_the_run(server, run, answer, fault):
    server.answer = lambda _: answer
    code, out, err = run()
    assert code == 1
    assert fault in err
    assert KEY not in out + err


def test_a_server_that_is_down_stops_the_run(server, run, monkeypatch):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("OPENAI_BASE_URL", f"http://127.0.0.1:{not_listening.getsockname()[1]}/v1")
        code, _, err = run()
    assert code == 1
    assert "no reply from OPENAI_BASE_URL" in err
    assert "refused" in err


def test_a_key_that_comes_back_in_a_reason_is_not_logged(server):
    server.answer = lambda _: choice("wait", f"you sent {KEY}")
    log = json.dumps(replay("hasty-time-out", policy=LanguageModel))
    assert "you sent [key]" in log
    assert KEY not in log


@pytest.mark.parametrize(
    ("name", "value"), [("OPENAI_BASE_URL", ""), ("OPENAI_MODEL", " "), ("OPENAI_API_KEY", f"{KEY}\nmore")]
)
def test_a_bad_variable_is_named_and_nothing_is_sent(server, run, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    code, out, err = run()
    assert code == 1
    assert name in err.partition("ModelError: ")[2]
    assert KEY not in out + err
    assert server.requests == []
