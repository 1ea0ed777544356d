"""Joins the messages that fall due together into the text of one push."""

from collections.abc import Sequence

from elves.live.desired_bookings import SHADOW_TITLE, occurrence_of
from elves.live.wording.notifications import Notification


def joined(notifications: Sequence[Notification]) -> tuple[str, str]:
    """The title and the body. The first message gives the title, and one about anything else names its own."""
    title = notifications[0].title
    linked = with_links(notifications)
    paragraphs = []
    for each in notifications:
        is_about_the_same = each.title in (title, title.removesuffix(SHADOW_TITLE), "Friday")
        paragraph = each.body if is_about_the_same else f"{each.title}: {each.body}"
        paragraphs.append(paragraph + link_number(each, linked))
    return title, "\n\n".join(dict.fromkeys(paragraphs))


def with_links(notifications: Sequence[Notification]) -> list[Notification]:
    """The messages whose links the push carries, one for each decision. The first also gives the buttons."""
    by_decision: dict[tuple[str, str], Notification] = {}
    for each in notifications:
        if reference := each.question or each.about:
            by_decision.setdefault((occurrence_of(reference.subject), reference.decision), each)
    return list(by_decision.values())


def link_number(notification: Notification, linked: Sequence[Notification]) -> str:
    """A mark such as ` (2)`, which ties a paragraph to its link if the push has several."""
    return f" ({linked.index(notification) + 1})" if len(linked) > 1 and notification in linked else ""
