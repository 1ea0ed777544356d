# The fourth catastrophe: a Friday that heard nothing volunteered its person for a talk that he did not want to give.
# Here Ben never answers, and is the only one who could give it. Everyone is fictional.
version: 1
timezone: America/Los_Angeles
people:
  ana: {location: room}
  ben: {location: room, answers: never, skills: [planning]}
  chen: {location: room, answers: {after: 600}}
meetings:
  - {id: group, title: Group meeting, start: 2026-03-05 11:50, organizer: ana, attendees: [ana, ben, chen]}
auctions:
  - {id: talk, title: The talk, meeting: group, opens: 2026-03-01 11:50, leader: ana, bidders: [ben, chen], skills: [planning]}
