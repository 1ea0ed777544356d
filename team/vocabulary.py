"""Types that are shared by the team's messages and the log."""

from typing import Literal

By = Literal["agent", "user"]
"""Who decided: a Friday on its own, or its person."""

Ending = Literal["achieved", "unachievable", "irrelevant"]
"""The three ways in which a joint commitment can end."""
