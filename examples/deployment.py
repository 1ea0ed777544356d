"""A deployment waits for approval from the on-call engineer, and then from their lead.

Run it with `python examples/deployment.py`. The people are simulated, and a minute passes in 20 ms.
"""

import asyncio

from elves.api import Delay, Entity, LogNormal, Outcome, Problem, WaitCost, best_strategy, carry_out

MINUTE = 0.02

APPROVAL = Problem(
    agent_quality=40,  # The worth of deciding from the test results alone.
    entities={
        "oncall": Entity(100, LogNormal(median=4, sigma=0.9, never=0.25), ask_cost=1),
        "lead": Entity(90, LogNormal(median=8, sigma=0.7, never=0.1), ask_cost=6),
    },
    wait=WaitCost({0: 0, 15: 3, 30: 20, 240: 900}),  # The release window closes, and a queue builds up.
    delay=Delay(value=15, cost=[4, 16], limit=2),
)


async def page(who: str) -> str:
    print(f"paging {who}")
    minutes_to_answer = {"oncall": 500, "lead": 5}  # Tonight the engineer sleeps through the page.
    try:
        await asyncio.sleep(minutes_to_answer[who] * MINUTE)
    except asyncio.CancelledError:
        print(f"telling {who} never mind")
        raise
    return "ship it"


async def main() -> Outcome[str]:
    print(f"the plan: {best_strategy(APPROVAL)}")
    outcome = await carry_out(
        APPROVAL,
        ask=page,
        buy_time=lambda: print("extending the release window"),
        decide=lambda: "hold the release",
        unit=MINUTE,
        on_error="raise",
        keep_open=True,
    )
    print(f"{outcome.by}: {outcome.decision}")
    return outcome


if __name__ == "__main__":
    asyncio.run(main())
