# The second catastrophe: five minutes without an answer forced a guess, and the group's weekly meeting was
# cancelled. Here ben, who is to present, takes 40 minutes to see his phone. His Friday buys time while it
# waits, and he comes before he has answered. Everyone here is fictional.
version: 1
timezone: America/Los_Angeles
people:
  ana: {location: room}
  ben: {location: away, answers: {after: 40}}
  chen: {location: room}
  dev: {location: room}
  eli: {location: room}
meetings:
  - id: group
    title: Group meeting
    start: 2026-03-05 11:50
    organizer: ana
    attendees: [ana, ben, chen, dev, eli]
    essential: [ben]
script:
  - {at: 2026-03-05 12:12, who: ben, goes: department}
  - {at: 2026-03-05 12:15, who: ben, goes: room}
