"""Recognizes a title that says "out of office", such as "Vacation", "Chen OOO" or "On leave until Monday"."""

import re
from typing import NamedTuple

_ABSENCE = (
    r"ooo|oof|out[ -]of[ -](?:the )?office|away|vacation(?: days?)?|holidays?|pto|sabbatical|(?:days?|time) off"
    r"|(?:off |out |home )?sick(?: days?| leave)?"
    r"|(?:(?:annual|parental|maternity|paternity|medical|family|bereavement|study|unpaid) )?leave"
    r"|urlaub|abwesend|krank|congés?|vacances|malade|vacaciones|ferie|férias|vakantie"
)
_REMARK = r"(?:[(:,]|[-–—] |(?:until|till|through|today|all day|all week|this week)\b)(?P<remark>.*)|\d[\d\W]*"
_SUBJECT = r"(?P<subject>\w[\w .,&/+'’-]{0,60}?)(?:['’]s|\s+(?:is|are))?\W+"
_NAME_AFTER = r"(?<= )(?P<name>(?-i:[^\Wa-z\d_])[\w.]*(?: (?-i:[^\Wa-z\d_])[\w.]*)?)"
_TITLE = re.compile(
    rf"\W*(?:i['’]?m |i am )?(?:{_SUBJECT})??(?:on |away on )?(?:{_ABSENCE})\b\W*?(?:{_REMARK}|{_NAME_AFTER})?",
    re.IGNORECASE,
)
"""Must match the whole title: "Vacation planning" and "Sick leave policy review" are meetings."""


class AwayTitle(NamedTuple):
    subject: str
    """Words that must be a name for this to be an absence, as in "Chen OOO" and "PTO Chen" but not "Plan vacation"."""
    remark: str
    """What follows the word for the absence and a mark. This too may be a name, as in "OOO: Chen"."""


def away_title(title: str) -> AwayTitle | None:
    found = _TITLE.fullmatch(title)
    return AwayTitle(found["subject"] or found["name"] or "", found["remark"] or "") if found else None
