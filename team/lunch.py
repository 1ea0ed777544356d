"""A lunch: one order for the whole party, sent at the restaurant's cut-off."""

from typing import Annotated, Literal

from pydantic import Field

from team.activity import Activity, Plan
from team.agent import RESTAURANT, Address, Record, stored_as

TOO_LATE = "the restaurant's cut-off had passed"


class Dish(Record):
    price: float = Field(ge=0, le=1e6)
    contains: tuple[str, ...] = ()


class LunchPlan(Plan):
    kind: Literal["lunch"] = "lunch"
    party: tuple[str, ...] = Field(min_length=1)
    menu: dict[str, Dish]

    @property
    def members(self) -> tuple[str, ...]:
        return self.party


class Lunch(Activity):
    kind: Literal["lunch"] = "lunch"
    lunch_plan: Annotated[LunchPlan, stored_as("outing")]
    orders: dict[str, str] = Field(default_factory=dict)

    @property
    def plan(self) -> LunchPlan:
        return self.lunch_plan

    @property
    def closed(self) -> str | None:
        return TOO_LATE if self.over else None

    @property
    def observers(self) -> tuple[Address, ...]:
        return (RESTAURANT,) if self.orders else ()
