"""The paper's own Friday. It differs from ours in the model of a meeting, and in learning nothing."""

from friday.decisions.context import Planning
from friday.decisions.meeting.paper.model import PaperModel
from friday.policies.base import Policy
from friday.policies.registry import register


@register
class Paper(Policy):
    name = "paper"
    about = "the paper's own delay MDP"
    sort_order = 3
    planning = Planning(meeting_model=PaperModel, solves_at_booking=True)
