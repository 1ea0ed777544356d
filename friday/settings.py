"""What a person can tell their Friday about costs, and about themselves. docs/model.md explains each."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Weight = Annotated[float, Field(ge=0, le=1e6)]
Minutes = Annotated[float, Field(gt=0, le=1e6)]


class Settings(BaseModel):
    """One unit of utility is about one minute of one person's waiting."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # The four weights of equation 10. The paper gives the first two, and the share below.
    repair_cost: Weight = 2
    """The weight of rearranging a meeting."""
    wait_cost: Weight = 1
    """The weight of keeping others waiting."""
    success_value: Weight = 1
    """The weight of holding a meeting."""
    ask_cost: Weight = 1
    """The weight of asking the person."""

    value_without_user: float = Field(default=0.25, ge=0, le=1)
    """The share of a meeting's worth that comes from being held at all. The rest is divided among the attendees."""

    desk_ask_cost: Weight = 3
    """The cost of one question at the desk."""
    phone_ask_cost: Weight = 5
    """The cost of one question by phone."""
    desk_answer_minutes: Minutes = 5
    """How long Friday at first expects an answer at the desk to take."""
    phone_answer_minutes: Minutes = 60
    """How long Friday at first expects an answer by phone to take."""

    volunteer_answer_minutes: Minutes = 2880
    """How long Friday at first expects a bid for a role to take."""
    leader_answer_minutes: Minutes = 480
    """How long Friday at first expects an auction's leader to take to choose."""
    interruption_cost: float = Field(default=0.5, ge=0, le=100)
    """With 0.5, each recent question about another activity adds 50% to the cost of asking."""

    learns: bool = True
    """Whether Friday learns the person's answer times and movements, starting from these settings and its priors."""

    guesses: bool = True
    """Whether Friday may end a meeting without its person's reply, or act alone when it cannot see where they are."""

    step_minutes: float = Field(default=2.5, ge=1, le=5)
    """The mean time between two of the model's decisions, each of which falls on a whole minute."""
