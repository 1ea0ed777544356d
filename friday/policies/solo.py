"""Friday with no word from the other proxies. It shows what reasoning about each other is worth in a job."""

from friday.decisions.context import Planning
from friday.policies.base import Policy
from friday.policies.registry import register


@register
class Solo(Policy):
    name = "solo"
    about = "Friday, blind to the other proxies"
    sort_order = 200
    learns = True
    is_usual = False
    planning = Planning(heeds_teammates=False)
