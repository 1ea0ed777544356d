"""The numbers of an auction's two decisions, volunteering and closing, which the paper leaves out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AuctionGuesses:
    # Volunteering

    willing_bid: float = 80
    """What a willing bid is worth when the person really is willing."""
    drafted: float = 320
    """What a willing bid costs when the person is not willing."""
    any_bid: float = 1
    """What any bid is worth to an auctioneer that is waiting for it."""
    day_without_a_bid: float = 0.1
    """What it costs to keep the auctioneer waiting."""

    # Closing

    talk: float = 60
    """The worth of a talk by someone who is willing."""
    capable: float = 40
    """What it adds if they are capable too."""
    found: float = 40
    """The worth of whomever the leader finds when there is no willing bid."""
    unprepared: float = 0.6
    """The share of a talk's worth that is lost with no time to prepare."""
    missing_bids: float = 0.1
    """The share that is lost if Friday chooses with every bid still out."""
    tie: float = 0.05
    """The share that is lost if Friday chooses when no bid stands out."""
    day_of_suspense: float = 1
    """What it costs to keep the team waiting."""
    next_bid: tuple[float, ...] = (0.6, 0.15, 0.25)
    """The chances that the next bid is unwilling, only willing, or capable too."""
