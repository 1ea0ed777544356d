# A week in a research group of ten, with a guest. Everyone here is fictional.
# The clocks go forward on the Sunday before, but not yet in London, where the call on Wednesday is arranged.
version: 1
timezone: America/Los_Angeles
seed: 1

topics:
  agents: [planning, teamwork, auctions]
  robotics: [vision, planning]

menu:
  pad thai: {price: 12, contains: [nuts]}
  falafel: {price: 9}
  burger: {price: 14, contains: [meat]}

people:
  ana:      # leads the group
    habits: [punctual, travelling]
    interests: [teamwork]
  ben:
    habits: often_late
    skills: [agents]
    lunch: {ratings: {burger: 5, falafel: 3}}
  chen:
    habits: punctual
    skills: [planning]
    interests: [auctions, planning]
    lunch: {ratings: {pad thai: 5, falafel: 4}, avoids: [nuts]}
    constraints: [forbid action = order and price > 10]
  dev: {habits: [travelling, slow_to_answer], skills: [teamwork]}
  eli: {habits: ordinary, interests: [vision]}
  fay:
    habits: punctual
    skills: [robotics]
    interests: [robotics]
    lunch: {ratings: {burger: 5, pad thai: 4}, budget: 12}
  gus: {habits: [often_late, slow_to_answer], lunch: {ratings: {falafel: 4}}}
  hana: {habits: punctual, skills: [agents], interests: [agents]}
  ivo: {habits: {like: ordinary, sensor_error: 0.4}}   # leaves the phone in a drawer
  jo: {habits: punctual}
  kim:
    habits: punctual
    interests: [auctions, vision]
    guest: {host: ana, from: 2026-03-12 09:00, until: 2026-03-12 18:00}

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
    roles:
      chair: {any: [ana, eli]}
    needs: [chair]
  - id: visit
    title: Kim's visit
    start: 2026-03-12 16:00
    minutes: 30
    attendees: [chen, eli, kim]
    essential: [kim]
  - id: demo
    title: Demo rehearsal
    start: 2026-03-13 11:00
    organizer: jo
    attendees: [jo, gus, ivo, dev]
    roles:
      robot: {any: [gus, ivo]}
      demo: {all: [jo], depends_on: [robot]}
    needs: [demo]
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

auctions:
  - id: talk
    title: Thursday's talk
    meeting: group
    opens: 2026-03-09 09:00
    leader: ana
    bidders: [ben, chen, dev, fay, hana]
    skills: [planning]

lunches:
  - {id: lunch, cutoff: 2026-03-09 14:15, party: [ben, chen, fay, gus]}

script:
  - {at: 2026-03-09 15:10, who: hana, says: bid, about: talk}
  - {at: 2026-03-10 09:00, who: ana, says: assign, about: talk, to: hana}
  - {at: 2026-03-10 13:00, who: hana, says: withdraw, about: talk}
  - {at: 2026-03-10 14:20, who: ana, friday: down}
  - {at: 2026-03-10 16:45, who: ben, says: bid, about: talk}
  - {at: 2026-03-11 08:00, who: ana, friday: up}
  - {at: 2026-03-11 15:50, calendar: move, about: director, to: 2026-03-11 16:30}
  - {at: 2026-03-13 13:45, calendar: cancel, about: interview}
