# The third catastrophe: a meeting was delayed almost 50 times, by five minutes each. Here two people who are
# needed never come and never answer. Their Fridays plan ahead, so they delay seldom and by more, and between
# them never more than three times. Everyone here is fictional.
version: 1
timezone: America/Los_Angeles
people:
  ana: {location: room}
  ben: {location: office, answers: never}
  chen: {location: away, answers: never}
  dev: {location: room}
meetings:
  - id: project
    title: Project meeting
    start: 2026-03-05 14:00
    organizer: ana
    attendees: [ana, ben, chen, dev]
    essential: [ben, chen]
