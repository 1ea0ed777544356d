"""A real group: the simulated world's agents, replaced by adapters. The Fridays and the registrar are the same.

    calendars   sources → desired_bookings → reconciler → registrar
    locations   sensors → device → Friday
    questions   Friday → device → outbox → notifier
    other news  the log → notifications → outbox → notifier
    answers     routes → device → Friday

`elves.group` reads the group's file, and `service` puts all this together.
"""
