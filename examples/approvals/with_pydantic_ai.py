"""A pydantic-ai tool that waits for an approval. The model chooses neither who is asked nor what silence means.

Run `python examples/approvals/with_pydantic_ai.py DIR`, and answer with `friday pending --state DIR`. The model is a
fake, so no key is needed.
"""

import sys

from pydantic_ai import Agent
from pydantic_ai.models.test import TestModel

from elves.api import Approvals

approvals = Approvals(sys.argv[1])
agent = Agent(TestModel())


@agent.tool_plain
async def refund(order: int, euros: int) -> str:
    """Refund an order."""
    question = f"Refund {euros} euros for order {order}?"
    approval = await approvals.ask_async(question, key=f"refund-{order}", to="ana", within="1 h")
    return "refunded" if approval else f"not refunded: {approval.summary}"


print(agent.run_sync("The lamp of order 1042 came broken.").output)
