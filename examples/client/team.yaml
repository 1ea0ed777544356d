# Ben is eight minutes late. client.py is his Friday: see docs/topics.md.
timezone: Europe/Paris
people:
  ana: {location: room}
  ben: {location: away}
meetings:
  - id: review
    title: Design review
    start: 2026-03-05 10:00
    organizer: ana
    attendees: [ana, ben]
    essential: [ben]
script:
  - {at: 2026-03-05 10:08, who: ben, goes: room}
