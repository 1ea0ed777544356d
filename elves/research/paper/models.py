"""The delay MDPs that the paper's claims are tested on. Each is a function from a situation to its model."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Self

from elves.research.paper.guessing import Guess
from friday.decisions.auction_guesses import AuctionGuesses
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.paper.guesses import Guesses
from friday.decisions.meeting.paper.model import PaperModel
from friday.decisions.meeting.situation import Situation
from friday.policies.base import Policy
from friday.policies.mdp import Mdp
from friday.policies.paper import Paper
from friday.settings import Settings

ModelFor = Callable[[Situation], MeetingModel]

THE_PAPERS: ModelFor = Paper.planning.meeting_model.of
OURS: ModelFor = Mdp.planning.meeting_model.of
"""They are the very ones that the two policies run with."""

GUESSED_SETTINGS = "success_value", "desk_ask_cost", "phone_ask_cost"
GUESSED_FOR_AUCTIONS = ("leader_answer_minutes",)


@dataclass(frozen=True)
class Guessed:
    """A value for each number that the paper leaves out of its delay MDP and its auction."""

    meeting: Guesses
    auction: AuctionGuesses
    setting_values: tuple[tuple[str, float], ...]

    @classmethod
    def by(cls, guess: Guess) -> Self:
        meeting = _meeting_guesses(guess)
        values = _setting_values(GUESSED_SETTINGS + GUESSED_FOR_AUCTIONS, guess)
        return cls(meeting, _auction_guesses(guess), values)

    def settings(self, usual: Settings) -> Settings:
        return usual.model_copy(update=dict(self.setting_values))

    def policy(self) -> type[Policy]:
        """The policy `paper` with these guesses. It takes its settings from each person, as any policy does."""

        class GuessedModel(PaperModel):
            @classmethod
            def of(cls, situation: Situation) -> Self:
                return replace(super().of(situation), guesses=self.meeting)

        class GuessedPaper(Paper):
            name = "paper-with-other-guesses"
            planning = replace(Paper.planning, meeting_model=GuessedModel, auction_guesses=self.auction)

        return GuessedPaper


def the_papers_with(guess: Guess) -> ModelFor:
    """The paper's model, with other values for all that the paper leaves out."""
    guesses = _meeting_guesses(guess)
    settings = dict(_setting_values(GUESSED_SETTINGS, guess))

    def model_for(situation: Situation) -> MeetingModel:
        moved = replace(situation, settings=situation.settings.model_copy(update=settings))
        return replace(PaperModel.of(moved), guesses=guesses)

    return model_for


def guesses_in_words() -> str:
    usual = asdict(Guesses())
    moves = ", ".join(f"{source} to {goal} {rate:g}" for source, goal, rate in usual.pop("moves"))
    return f"{_in_words(usual, GUESSED_SETTINGS)}. Moves in a minute: {moves}.".replace("_", " ")


def auction_guesses_in_words() -> str:
    usual = asdict(AuctionGuesses())
    next_bid = "The next bid is unwilling {:g}, only willing {:g}, capable too {:g}.".format(*usual.pop("next_bid"))
    return f"{_in_words(usual, GUESSED_FOR_AUCTIONS)}. {next_bid}".replace("_", " ")


def _in_words(guesses: dict[str, float], settings: tuple[str, ...]) -> str:
    values = guesses | {name: getattr(Settings(), name) for name in settings}
    return ", ".join(f"{name} {value:g}" for name, value in values.items())


def _setting_values(names: tuple[str, ...], guess: Guess) -> tuple[tuple[str, float], ...]:
    return tuple((name, guess(getattr(Settings(), name))) for name in names)


def _meeting_guesses(guess: Guess) -> Guesses:
    usual = asdict(Guesses())
    moves = tuple((source, goal, guess(rate)) for source, goal, rate in usual.pop("moves"))
    return Guesses(**{name: guess(value) for name, value in usual.items()}, moves=moves)


def _auction_guesses(guess: Guess) -> AuctionGuesses:
    """The chances still add up to one, and a talk loses no more than its whole worth."""
    usual = asdict(AuctionGuesses())
    odds = [guess(chance) for chance in usual.pop("next_bid")]
    moved = {name: guess(value) for name, value in usual.items()}
    moved["unprepared"] = min(moved["unprepared"], 1)
    return AuctionGuesses(**moved, next_bid=tuple(each / sum(odds) for each in odds))
