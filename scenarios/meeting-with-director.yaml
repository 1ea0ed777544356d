# The first catastrophe of the decision-tree Friday: it cancelled a meeting with the division's director.
# Here ana is stuck in traffic and does not answer. Her Friday knows what cancelling would cost, so it buys
# time instead, and the meeting takes place. Everyone here is fictional.
version: 1
timezone: America/Los_Angeles
people:
  ana: {location: away, answers: never}
  director: {location: room}
meetings:
  - id: review
    title: Director's review
    start: 2026-03-04 16:00
    organizer: director
    attendees: [director, ana]
    essential: [director, ana]
    importance: high
script:
  - {at: 2026-03-04 16:33, who: ana, goes: department}
  - {at: 2026-03-04 16:36, who: ana, goes: room}
