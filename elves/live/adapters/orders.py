"""Sends the lunch orders: one message to each shop, with the dishes of everyone who orders from it.

Each diner's order stays an entry of its own in the outbox. That entry records which addresses have had it, and so what
its diner is told.
"""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from elves.group.load import Group
from elves.live.adapters.dispatcher import PAUSES, POLL, Dispatcher, Push, named
from elves.live.adapters.notifier import Sender, log_result
from elves.live.agents.outbox import Outbox, PendingNotification
from elves.live.agents.troubles import Trouble
from elves.live.wording.notifications import NEWS_LASTS, ORDERS_LAST, Notification
from elves.notify.push import send
from elves.notify.result import Result
from elves.notify.retry import RetryPolicy
from elves.web.read_model import ReadModel
from team.agent import Address, Message, person

OTHERS_WITHIN = timedelta(seconds=30)
"""The longest that an order waits for the other diners' lunches to close. One that closes later goes by itself."""


class OrderDispatcher(Dispatcher):
    retries = RetryPolicy(PAUSES, most_unconfirmed=1)
    """A second copy could buy a second lunch."""

    def __init__(
        self,
        group: Group,
        outbox: Outbox,
        read_model: Callable[[], ReadModel],
        tell: Callable[[Address, Message], None],
    ) -> None:
        super().__init__("", group, outbox, read_model, tell)

    @property
    def _queue(self) -> list[PendingNotification]:
        return [each for each in self.outbox.state.queue if each.notification.kind == "order"]

    def _next_batch(self, wall: float) -> list[PendingNotification]:
        """The orders that have not been tried take the first one's title, which has its number. They stay together."""
        now = datetime.fromtimestamp(wall, UTC)
        for pending in self._queue:
            if now >= pending.notification.expires:
                self._conclude(wall, pending)
        first = min(self._queue, key=lambda each: each.next_try, default=None)
        if not first or first.next_try > wall:
            return []
        title = first.notification.title
        if not _has_been_tried(first):
            new = [each for each in self._queue if not _has_been_tried(each)]
            if self._are_more_coming(now, first.notification):
                for pending in new:
                    pending.next_try = wall + POLL
                return []
            for pending in new:
                pending.notification = pending.notification.model_copy(update={"title": title})
        return [each for each in self._queue if each.notification.title == title]

    def _are_more_coming(self, now: datetime, order: Notification) -> bool:
        lunches = (each for each in self.read_model().current.values() if each.kind == "lunch")
        is_closing = any(datetime.fromisoformat(each.start) <= now for each in lunches)
        return is_closing and now < order.expires - ORDERS_LAST + OTHERS_WITHIN

    def _addresses(self, notification: Notification) -> dict[str, str]:
        member = self.group.people.get(notification.who)
        return named("order_to", member.lunch.order_to if member and member.lunch else ())

    def _conclude(self, wall: float, pending: PendingNotification) -> None:
        self.outbox.remove(pending)
        order = pending.notification
        if pending.sent:
            verdict = "has gone"
        elif pending.unconfirmed:
            verdict = "was sent, but not confirmed. Friday will not send it again, so ask the shop whether it came"
        else:
            verdict = "could not be sent"
        text = f"{order.title} {verdict}: {order.body}"
        if pending.sent:
            expires = datetime.fromtimestamp(wall, UTC) + NEWS_LASTS
            self.outbox.add(Notification(who=order.who, title="Lunch", body=text, expires=expires))
        else:
            self.tell(person(order.who), Trouble(text=text, is_urgent=True))


def _has_been_tried(pending: PendingNotification) -> bool:
    return bool(pending.failures or pending.refused or pending.may_have_arrived)


class OrderSender(Sender):
    async def _send(self, push: Push) -> Result:
        orders = [each.notification for each in push.parts]
        return await send(push.url, orders[0].title, "\n".join(each.body for each in orders))

    def _note_health(self, push: Push, result: Result) -> None:
        for part in push.parts:
            who = part.notification.who
            if self.host.health.note("order_to", result.cause, who, push.url):
                log_result(who, push, result)
