"""A policy that asks a language model, at any OpenAI-compatible address (`pip install httpx`).

    export OPENAI_BASE_URL=http://127.0.0.1:8080/v1 OPENAI_MODEL=my-model    # and OPENAI_API_KEY, if it needs one
    friday run hasty-time-out --in-process --policy examples/policies/language_model.py:LanguageModel

A policy is called every minute, which is too often to pay for. So this one asks the model at three moments before and
after each start, and waits in between. It rounds the facts, so that prompts repeat, and remembers the replies.
"""

import json
import math
import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import Self

import httpx

from elves.api import Observation

TIMEOUT_SECONDS = 120
INSTRUCTIONS = """\
You are the assistant of a person who is not yet at a meeting. Choose one action for them.
It is costly to keep the others waiting, to delay the meeting, to disturb the person, and to say what proves false.
It is most costly to lose the meeting.
- wait: do nothing for now.
- ask: ask the person when they will come.
- delay N: move the start by N minutes.
- attending: tell the others that the person will come.
- start_without: tell the others not to wait for the person.
- not_attending: tell the others that the person will not come.
- cancel: cancel the meeting.
Reply in JSON, with "action" and then "reason", which is one short sentence."""
MOMENTS = {
    math.inf: "The meeting is not due to start for a while.",
    10: "The meeting is due to start within ten minutes.",
    0: "The meeting is due to start now.",
    -10: "The meeting was due to start ten minutes ago.",
}
"""By the minutes to the start. The model is asked at the first only if a constraint rules out waiting."""
PLACES = {
    "office": "in their office",
    "department": "in the building",
    "away": "out of the building",
    "out_of_town": "out of town",
    "unknown": "nowhere to be seen",
    "other_meeting": "in another meeting",
}


class ModelError(Exception):
    """The model gave no usable choice. This stops the run, so that no one else's choice is scored as the model's."""


@dataclass(frozen=True)
class Server:
    address: str
    model: str
    key: str = field(repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        address, model, key = (os.getenv(f"OPENAI_{name}", "").strip() for name in ("BASE_URL", "MODEL", "API_KEY"))
        if not address or not model:
            raise ModelError("set OPENAI_BASE_URL to the server's address, and OPENAI_MODEL to the model's name")
        if not (key.isascii() and key.isprintable()):
            raise ModelError("OPENAI_API_KEY has a character that an HTTP header cannot carry")
        return cls(address.rstrip("/"), model, key)

    def complete(self, prompt: str, schema: dict[str, object]) -> str:
        """The model's reply. The server is asked to keep it to the JSON Schema."""
        request = {
            "model": self.model,
            "messages": [{"role": "system", "content": INSTRUCTIONS}, {"role": "user", "content": prompt}],
            "temperature": 0,
            "max_tokens": 200,
            "response_format": {
                "type": "json_schema",
                "json_schema": {"name": "choice", "strict": True, "schema": schema},
            },
        }
        url = f"{self.address}/chat/completions"
        headers = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        try:
            response = httpx.post(url, json=request, headers=headers, timeout=TIMEOUT_SECONDS)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise ModelError(f"no reply from OPENAI_BASE_URL: {self.quote(repr(error))}") from None
        if not response.is_success:
            raise ModelError(f"the server answered {response.status_code}: {self.quote(response.text)}")
        try:
            return str(response.json()["choices"][0]["message"]["content"])
        except (ValueError, LookupError, TypeError):
            raise ModelError(f"the server sent no chat completion: {self.quote(response.text)}") from None

    def quote(self, text: str) -> str:
        return repr(self.without_key(text)[:300])

    def without_key(self, text: str) -> str:
        """Some servers repeat the key that they were sent."""
        return text.replace(self.key, "[key]") if self.key else text


class LanguageModel:
    """The policy."""

    def __init__(self) -> None:
        self.server = Server.from_environment()
        self.occasions: set[tuple[object, ...]] = set()

    def __call__(self, seen: Observation) -> str | tuple[str, str] | None:
        if seen.decision != "meeting":
            return None  # Auctions and lunches are left to Friday.
        to_start = float(seen.features["minutes_to_start"])
        moment = min(each for each in MOMENTS if each >= to_start)
        occasion = seen.subject, seen.features["meeting_time"], moment
        if "wait" in seen.actions and (moment == math.inf or occasion in self.occasions):
            return "wait"
        self.occasions.add(occasion)
        return choose(self.server, describe(seen, moment), seen.actions)


def describe(seen: Observation, moment: float) -> str:
    """It has no names or exact numbers, so that one reply serves many meetings."""
    facts = SimpleNamespace(**seen.features)
    sentences = [
        MOMENTS[moment],
        "It needs the person." if facts.essential else "It can go ahead without the person.",
        "The person is on the way." if facts.on_the_way else f"The person is {PLACES[facts.location]}.",
    ]
    if facts.answered:
        sentences.append("They have said when they will come.")
    elif facts.asked:
        sentences.append("You have asked them, and have no answer.")
    if facts.delays:
        sentences.append("The meeting has been delayed already.")
    if not facts.awaited:
        sentences.append("The others are not waiting for the person.")
    return f"{' '.join(sentences)}\nThe allowed actions are: {', '.join(seen.actions)}."


@cache
def choose(server: Server, prompt: str, actions: tuple[str, ...]) -> tuple[str, str]:
    """The model's action and reason. Each process asks once for each prompt."""
    fields = {"action": {"type": "string", "enum": actions}, "reason": {"type": "string", "maxLength": 100}}
    schema = {"type": "object", "properties": fields, "required": list(fields), "additionalProperties": False}
    reply = server.complete(prompt, schema)
    with suppress(ValueError):
        match json.loads(reply):
            case {"action": str(action), "reason": str(reason)} if action in actions:
                return action, server.without_key(f"{server.model}: {reason}")
    raise ModelError(f"the model's reply is not an allowed action and a reason, in JSON: {server.quote(reply)}")
