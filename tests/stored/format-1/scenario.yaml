# Stored by the first release, with the state of a run of it that was interrupted. Never edit these files.
timezone: America/Los_Angeles
people:
  ana: {location: room}
  ben: {location: away, answers: {after: 40}}
meetings:
  - {id: group, start: 2026-03-05 11:50, attendees: [ana, ben], essential: [ben], importance: high}
script:
  - {at: 2026-03-05 12:15, who: ben, goes: room}
