"""A LangGraph agent that pauses for an approval, and may be stopped and started again meanwhile.

Run `python examples/approvals/with_langgraph.py DIR` until it says what it did. In between, answer with
`friday answer refund-1042 approve --as ana --state DIR`. The model is a fake, so no key is needed.
"""

import sys
from pathlib import Path
from typing import TypedDict

from langchain_core.language_models import FakeListChatModel
from langchain_core.runnables import RunnableConfig
from langgraph.checkpoint.sqlite import SqliteSaver
from langgraph.graph import START, StateGraph
from langgraph.types import Command, interrupt

from elves.api import Approvals

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
approvals = Approvals(folder)
model = FakeListChatModel(responses=["Refund 40 euros for the broken lamp?"])


class State(TypedDict, total=False):
    order: str
    question: str
    result: str


def propose(state: State) -> State:
    """The question is a node's result, so that it is the same after a restart."""
    return {"question": model.invoke(f"What should be done about order {state['order']}?").text}


def refund(state: State) -> State:
    """LangGraph runs a node again when it resumes, and the key makes that the same request."""
    key = f"refund-{state['order']}"
    while (
        approval := approvals.ask(state["question"], key=key, to="ana", within="1 day", wait=False)
    ).status == "open":
        interrupt(approval.plan)
    return {"result": "refunded" if approval else "not refunded"}


with SqliteSaver.from_conn_string(str(folder / "graph.sqlite")) as saver:
    graph = StateGraph(State).add_sequence([propose, refund]).add_edge(START, "propose").compile(saver)
    thread: RunnableConfig = {"configurable": {"thread_id": "1042"}}
    is_paused = bool(graph.get_state(thread).interrupts)
    state = graph.invoke(Command(resume="look again") if is_paused else State(order="1042"), thread)
    print(state.get("result", "waiting"))
