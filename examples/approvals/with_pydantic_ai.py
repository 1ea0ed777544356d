"""A pydantic-ai tool that refunds once for each approval. The model chooses neither who is asked nor the terms.

Run `python examples/approvals/with_pydantic_ai.py DIR [EUROS...]`, and answer as `friday pending --state DIR` says. The
model is a fake that tries each amount in turn, and needs no key.
"""

import sys

from pydantic_ai import Agent
from pydantic_ai.messages import ModelMessage, ModelResponse, TextPart, ToolCallPart, ToolReturnPart
from pydantic_ai.models.function import AgentInfo, FunctionModel

from elves.api import Approvals, NotClaimableError

approvals = Approvals(sys.argv[1])
amounts = sys.argv[2:] or ["40"]


@approvals.gate("Refund {euros} euros for order {order}?", key="refund-{order}", to="ana", within="1 h")
async def pay_back(order: int, euros: int) -> str:
    return f"refunded {euros} euros"


def fake_model(messages: list[ModelMessage], _: AgentInfo) -> ModelResponse:
    results = [str(part.content) for message in messages for part in message.parts if isinstance(part, ToolReturnPart)]
    if len(results) < len(amounts):
        return ModelResponse([ToolCallPart("refund", {"order": 1042, "euros": int(amounts[len(results)])})])
    return ModelResponse([TextPart("\n".join(results))])


agent = Agent(FunctionModel(fake_model))


@agent.tool_plain
async def refund(order: int, euros: int) -> str:
    """Refund an order."""
    try:
        return await pay_back(order, euros)
    except NotClaimableError as refusal:
        return f"not refunded: {refusal}"


print(agent.run_sync("The lamp of order 1042 came broken.").output)
