"""Is my person willing to take an open role? They are slow to say, and to volunteer them wrongly is a catastrophe."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.constraints import Feature
from friday.decisions.small import Ending, SmallMatter, SmallModel, Spot, vocabulary
from friday.delay.situation import Place
from friday.dialogue import Channel, Word
from friday.matter import Circumstances
from friday.wording import span
from team.activity import By
from team.agent import Line, Reaction
from team.auction import Auction, Bid
from team.beats import MINUTE, minutes
from team.messages import Proposal

WILLING = 80
"""What a willing bid is worth when it is true,"""
DRAFTED = 320
"""and what it costs when it is false."""
KNOWN = 1
"""What any bid is worth to an auctioneer that is waiting for it."""
PRIOR = 0.3
"""The chance that someone is willing, before Friday has seen them answer. It counts as three answers."""
LEAST = 0.15
"""Friday believes no less, or it would stop asking, and never find out that they have changed their mind."""


@dataclass(frozen=True, kw_only=True)
class VolunteeringModel(SmallModel):
    decision, final, stages = "volunteering", ("bid",), 24
    vocabulary = vocabulary("bid", willing=Feature("flag", of_actions=True))

    chance: float
    """That they are willing."""

    def endings(self) -> list[Ending]:
        risk = self.chance * WILLING - (1 - self.chance) * DRAFTED
        return [
            Ending("bid unwilling", KNOWN, facts={"willing": 0}),
            # No weight and no constraint can make Friday volunteer someone who has never been willing.
            Ending("bid willing", KNOWN + risk, allowed=self.chance > PRIOR, facts={"willing": 1}),
        ]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        return (
            settings.ask_cost * settings.desk_ask_cost,
            settings.volunteer_answer_minutes,
            KNOWN + self.chance * WILLING,
        )

    def waiting(self) -> ArrayLike:
        return np.array(0.1 * self.step / 1440)


@dataclass(kw_only=True)
class Volunteering(SmallMatter):
    vocabulary = VolunteeringModel.vocabulary
    decision: Literal["volunteering"] = "volunteering"
    activity: Auction

    @classmethod
    def of(cls, user: str, auction: Auction) -> "Volunteering":
        return cls(user=user, activity=auction, origin=_bids_due(auction))

    @property
    def stake(self) -> float:
        return WILLING

    @property
    def bid(self) -> Bid | None:
        return self.said["bid"].bid if "bid" in self.said else None

    def repeat(self, bid: Bid, out: Reaction) -> None:
        self.control = "person"
        self.send("bid", "bid", "user", out, bid=bid)

    def stand_down(self, out: Reaction) -> None:
        """The person will not be at the meeting, so they cannot take its role."""
        if self.bid and self.bid.willing:
            self._bid(False, self.bid.capable, "agent", out)
            self.log("withdrawal", out, why=f"{self.user} will not attend, so the willing bid is taken back", rule=True)
            self.notify("your bid is taken back, since you will not attend", out)

    def model(self, circumstances: Circumstances) -> SmallModel:
        habit = circumstances.habit
        chance = willingness(habit.willing, habit.unwilling) if circumstances.settings.learns else PRIOR
        lasts = max(round(minutes(self.activity.opened, self.origin)), 1)
        may_ask = circumstances.conduct.policy != "alone"
        return VolunteeringModel(settings=circumstances.settings, minutes=lasts, chance=chance, may_ask=may_ask)

    def reasons(self, action: str, model: VolunteeringModel, state: Spot) -> tuple[str, str]:
        seen = f"{span(-state.minute)} left to bid, and a {model.chance:.0%} chance that {self.user} is willing"
        points = {
            "ask": f"only {self.user} knows",
            "bid willing": f"{self.user} has been willing so often that it is worth the risk",
        }
        return seen, points.get(action, f"it is not worth the risk of volunteering {self.user}")

    def question(self, circumstances: Circumstances) -> tuple[str, tuple[str, ...]]:
        call = self.activity.call
        return f"Are you willing to be the {call.role} for {call.clock(call.start, self.activity.opened)}?", ()

    def channel(self, place: Place) -> Channel:
        return "phone"  # It may take days, so it must follow them about.

    def carry_out(self, action: str, circumstances: Circumstances, out: Reaction) -> Line:
        return self._bid(action == "bid willing", None, "agent", out)  # The question stays open, to overrule it.

    def obey(self, now: datetime, word: Word, circumstances: Circumstances, out: Reaction) -> None:
        willing, habit = word.says == "bid" and word.willing, circumstances.habit
        earlier = self.bid
        said = ("willing" if willing else "not willing") + {True: ", capable", False: ", not capable", None: ""}[
            word.capable
        ]
        if earlier == Bid(willing=willing, capable=word.capable, by="user"):
            return self.turn_down(f"{self.user} has already bid that ({said}), and the bid stands", out)
        if earlier and earlier.by == "user":  # It is one occasion, and the last word on it counts.
            habit.willing, habit.unwilling = habit.willing - earlier.willing, habit.unwilling - (not earlier.willing)
        habit.willing, habit.unwilling = habit.willing + willing, habit.unwilling + (not willing)
        said += ", in place of the earlier bid" * bool(earlier)
        return self.heed(now, "bid", said, out, **self._bid(willing, word.capable, "user", out))

    def follow(self, now: datetime, before: Auction, out: Reaction) -> None:
        super().follow(now, before, out)
        self.origin = _bids_due(self.activity)

    def lacks(self, proposal: Proposal) -> bool:
        return self.activity.bids.get(self.user) != proposal.bid

    def _bid(self, willing: bool, capable: bool | None, by: By, out: Reaction) -> Line:
        self.send("bid", "bid", by, out, bid=Bid(willing=willing, capable=capable, by=by))
        return {"willing": willing, "capable": capable}


def willingness(willing: int, unwilling: int) -> float:
    """The chance, to the nearest twentieth, after so many answers of each kind."""
    return max(round(20 * (willing + 3 * PRIOR) / (willing + unwilling + 3)) / 20, LEAST)


def _bids_due(auction: Auction) -> datetime:
    """When the winner would like to begin preparing or, if the notice is short, halfway to the meeting."""
    call = auction.call
    return call.start - min(call.preparation, round(minutes(auction.opened, call.start) / 2)) * MINUTE
