# A week in a research group of ten. Everyone here is fictional.
# The clocks go forward on the Sunday before, but not yet in London, where the call on Wednesday is arranged.
version: 1
timezone: America/Los_Angeles
seed: 1

people:
  ana: {habits: [punctual, travelling]}     # leads the group
  ben: {habits: often_late}
  chen: {habits: punctual}
  dev: {habits: [travelling, slow_to_answer]}
  eli: {habits: ordinary}
  fay: {habits: punctual}
  gus: {habits: [often_late, slow_to_answer]}
  hana: {habits: punctual}
  ivo: {habits: {like: ordinary, sensor_error: 0.4}}   # leaves the phone in a drawer
  jo: {habits: punctual}

meetings:
  - id: stand-up
    title: Stand-up
    start: 2026-03-09 09:30
    minutes: 15
    organizer: chen
    attendees: [chen, eli, fay, hana]
    importance: low
    repeat: {every: week, days: [mon, wed, fri], count: 3}
  - id: thesis-ben
    title: Ben's thesis
    start: 2026-03-09 11:00
    minutes: 30
    organizer: chen
    attendees: [ben, chen]
    essential: [ben, chen]
    repeat: {every: week, days: [mon, thu], count: 2}
  - id: robots
    title: Robot team
    start: 2026-03-09 14:00
    organizer: fay
    attendees: [fay, gus, ivo, jo]
    essential: [gus]
    repeat: {every: week, days: [mon, thu], count: 2}
  - id: proposal
    title: Grant proposal
    start: 2026-03-10 10:00
    organizer: ana
    attendees: [ana, ben, dev, hana]
    essential: [ben]
    importance: high
  - id: budget        # straight after the proposal, so a delay there runs into this
    title: Budget
    start: 2026-03-10 11:00
    minutes: 30
    organizer: hana
    attendees: [hana, jo, fay]
    essential: [hana]
  - id: reading
    title: Reading group
    start: 2026-03-10 15:00
    organizer: eli
    attendees: [eli, ben, gus, ivo, jo]
    essential: [eli]
    importance: low
  - id: london
    title: London call
    start: 2026-03-11 17:30
    timezone: Europe/London
    minutes: 45
    organizer: The London office
    attendees: [chen, dev, ivo]
    essential: [ivo]
  - id: thesis-gus
    title: Gus's thesis
    start: 2026-03-11 14:00
    minutes: 30
    organizer: hana
    attendees: [gus, hana]
    essential: [gus, hana]
  - id: director
    title: Director's review
    start: 2026-03-11 16:00
    organizer: The director
    attendees: [chen, ben, fay]
    essential: [ben, chen]
    importance: high
  - id: group
    title: Group meeting
    start: 2026-03-12 11:50
    organizer: ana
    attendees: [ana, ben, chen, dev, eli, fay, gus, hana, ivo, jo]
    essential: [eli]
  - id: demo
    title: Demo rehearsal
    start: 2026-03-13 11:00
    organizer: jo
    attendees: [jo, gus, ivo, dev]
    essential: [gus, jo]
  - id: interview
    title: Interview
    start: 2026-03-13 14:00
    minutes: 45
    organizer: Personnel office
    attendees: [ana, eli, jo]
    essential: [eli]
    importance: high
  - id: paper
    title: Paper edits
    start: 2026-03-13 16:00
    organizer: ben
    attendees: [ben, dev, fay]
    essential: [dev]

script:
  - {at: 2026-03-11 15:50, calendar: move, about: director, to: 2026-03-11 16:30}
  - {at: 2026-03-13 13:45, calendar: cancel, about: interview}
