"""A heap of alarms, to find the next one without scanning every agent's."""

import heapq
from datetime import datetime

from team.agent import Address


class Alarms:
    """A heap over `wakes`, which must be changed only through this class. Replaced alarms are removed lazily."""

    def __init__(self, wakes: dict[Address, datetime]) -> None:
        self.wakes = wakes
        self._heap = sorted((time, address) for address, time in wakes.items())

    def set(self, address: Address, time: datetime | None) -> None:
        if time is None:
            self.wakes.pop(address, None)
        elif self.wakes.get(address) != time:
            self.wakes[address] = time
            heapq.heappush(self._heap, (time, address))

    def soonest(self) -> datetime | None:
        heap = self._heap
        while heap and self.wakes.get(heap[0][1]) != heap[0][0]:
            heapq.heappop(heap)
        return heap[0][0] if heap else None

    def take_due(self, now: datetime) -> list[Address]:
        """Clear the alarms that are due, and return their agents' addresses."""
        due = []
        while (time := self.soonest()) and time <= now:
            _, address = heapq.heappop(self._heap)
            del self.wakes[address]
            due.append(address)
        return due
