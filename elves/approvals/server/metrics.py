"""The approvals' part of `/metrics`. It has counts and ages only: no key, question, kind, caller or person."""

import time
from collections.abc import Iterator
from typing import get_args

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from elves.approvals.rules.request import Status
from elves.approvals.storage.store import Store
from elves.errors import BadInputError, RunError


class ApprovalsCollector(Collector):
    def __init__(self, store: Store) -> None:
        self.store = store

    def collect(self) -> Iterator[Metric]:
        """An unreadable store gives no figures, since zeros would be false. `friday_parts` shows its failure."""
        try:
            waiting = self.store.open_requests()
            counts = self.store.count_by_status()
        except (BadInputError, RunError):
            return
        requests = GaugeMetricFamily("friday_approvals", "How many requests have each status.", labels=["status"])
        for status in get_args(Status):
            requests.add_metric([status], counts.get(status, 0))
        yield requests
        yield GaugeMetricFamily(
            "friday_approvals_oldest_open_seconds",
            "The age of the oldest open request, or 0.",
            max((time.time() - each.opened for each in waiting), default=0),
        )
        yield GaugeMetricFamily(
            "friday_approvals_unreached",
            "The open requests whose question is not known to have reached anyone.",
            sum(each.reached() is None for each in waiting),
        )
