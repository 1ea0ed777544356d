"""A LangGraph agent that pauses for an approval, resumes by itself, and refunds once. It may be killed meanwhile.

Run `python examples/approvals/with_langgraph.py DIR [EUROS]`, and answer as `friday pending --state DIR` says. With
FRIDAY_SERVER and FRIDAY_TOKEN set, it asks that server under the kind `refund`. The model is a fake, and needs no key.
"""

import os
import sys
from pathlib import Path
from typing import Any, TypedDict

from langchain_core.language_models import FakeListChatModel
from langchain_core.runnables import RunnableConfig
from langgraph.checkpoint.sqlite import SqliteSaver
from langgraph.graph import START, StateGraph
from langgraph.types import Command, interrupt

from elves.api import Approval, Approvals, NotClaimableError

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
server = os.environ.get("FRIDAY_SERVER")
approvals = Approvals(server=server) if server else Approvals(folder)
terms: dict[str, Any] = {"kind": "refund"} if server else {"to": "ana", "within": "1 day"}
model = FakeListChatModel(responses=sys.argv[2:] or ["40"])


class State(TypedDict, total=False):
    order: int
    euros: int
    result: str


def ask(order: int, euros: int, wait: bool) -> Approval:
    """The key has the amount in it, so another amount is another request."""
    question = f"Refund {euros} euros for order {order}?"
    action = {"order": order, "euros": euros}
    return approvals.ask(question, key=f"refund-{order}-{euros}", action=action, wait=wait, **terms)


def propose(state: State) -> State:
    """The amount is a node's result, so that it is the same after a restart."""
    return {"euros": int(model.invoke(f"How many euros should order {state['order']} get back?").text)}


def refund(state: State) -> State:
    """LangGraph runs a node again when it resumes. The key makes that the same request, and the claim works once."""
    while (approval := ask(state["order"], state["euros"], wait=False)).status == "open":
        interrupt({"order": state["order"], "euros": state["euros"]})
    try:
        action = approvals.claim(approval.key, approval.action).action  # The approver may have edited the amount.
    except NotClaimableError as refusal:
        return {"result": f"not refunded: {refusal}. {approval.summary}"}
    return {"result": f"refunded {action['euros']} euros"}


with SqliteSaver.from_conn_string(str(folder / "graph.sqlite")) as saver:
    graph = StateGraph(State).add_sequence([propose, refund]).add_edge(START, "propose").compile(saver)
    thread: RunnableConfig = {"configurable": {"thread_id": "1042"}}
    if not graph.get_state(thread).interrupts:
        graph.invoke(State(order=1042), thread)
    while paused := graph.get_state(thread).interrupts:
        print("waiting", flush=True)
        ask(**paused[0].value, wait=True)  # A service with many paused threads would use the webhook instead.
        graph.invoke(Command(resume="it has ended"), thread)
    print(graph.get_state(thread).values["result"])
