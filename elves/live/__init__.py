"""A real group: the simulated world's agents, replaced by adapters. The Fridays and the registrar are the same.

    calendars   sources → wishes → secretary → registrar
    locations   sensors → device → Friday
    phones      the log → messages → outbox → postman
    answers     routes → device → Friday

`group` reads the group's file, and `service` puts all this together.
"""
