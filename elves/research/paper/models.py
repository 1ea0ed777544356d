"""The delay MDPs that the paper's claims are tested on. Each is a function from a situation to its model."""

from collections.abc import Callable
from dataclasses import asdict, replace

from elves.research.paper.guessing import Guess
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.paper.guesses import Guesses
from friday.decisions.meeting.paper.model import PaperModel
from friday.decisions.meeting.situation import Situation
from friday.policies.mdp import Mdp
from friday.policies.paper import Paper
from friday.settings import Settings

ModelFor = Callable[[Situation], MeetingModel]

THE_PAPERS: ModelFor = Paper.planning.meeting_model.of
OURS: ModelFor = Mdp.planning.meeting_model.of
"""They are the very ones that the two policies run with."""

GUESSED_SETTINGS = "success_value", "desk_ask_cost", "phone_ask_cost"


def the_papers_with(guess: Guess) -> ModelFor:
    """The paper's model, with other values for all that the paper leaves out."""
    usual = asdict(Guesses())
    moves = tuple((source, goal, guess(rate)) for source, goal, rate in usual.pop("moves"))
    guesses = Guesses(**{name: guess(value) for name, value in usual.items()}, moves=moves)
    settings = {name: guess(getattr(Settings(), name)) for name in GUESSED_SETTINGS}

    def model_for(situation: Situation) -> MeetingModel:
        moved = replace(situation, settings=situation.settings.model_copy(update=settings))
        return replace(PaperModel.of(moved), guesses=guesses)

    return model_for


def guesses_in_words() -> str:
    usual = asdict(Guesses())
    moves = ", ".join(f"{source} to {goal} {rate:g}" for source, goal, rate in usual.pop("moves"))
    usual |= {name: getattr(Settings(), name) for name in GUESSED_SETTINGS}
    costs = ", ".join(f"{name} {value:g}" for name, value in usual.items())
    return f"{costs}. Moves in a minute: {moves}.".replace("_", " ")
