"""The hidden facts of a job: how sure each member is, and who would be right.

Each draw has a stream of its own, so it is the same whatever any proxy does.
"""

from random import Random

from team.job import Step


def confidence(seed: int, job: str, step: Step) -> float:
    """The chance that the member's own choice is right, in this occurrence of the job."""
    return _stream(seed, job, step.id, "confidence").uniform(*step.confidence)


def is_right(seed: int, job: str, step: Step, decider: str, chance: float) -> bool:
    """Whether this member or person decides the step rightly, given their chance of that."""
    return _stream(seed, job, step.id, "right", decider).random() < chance


def about(job: str, step: str) -> str:
    """What a person's draws about a step's question are named by."""
    return f"{job} {step}"


def _stream(*key: object) -> Random:
    return Random(repr(key))
