# Ten people, a guest and about 700 meetings from June to December, the span of the Electric Elves' deployment.
# Everyone here is fictional. Some have over 250 meetings and one has under 20.
version: 1
timezone: America/Los_Angeles
seed: 1

topics:
  agents: [planning, teamwork, auctions]
menu:
  pad thai: {price: 12, contains: [nuts]}
  falafel: {price: 9}
  burger: {price: 14, contains: [meat]}

people:
  ana: {habits: {like: travelling, travels: 0.12, late: 0.3}}
  ben: {habits: often_late, skills: [agents], lunch: {ratings: {burger: 5}}}
  chen: {habits: punctual, skills: [planning], interests: [auctions], lunch: {ratings: {pad thai: 5, falafel: 4}, avoids: [nuts]}}
  dev: {habits: {like: [travelling, slow_to_answer], travels: 0.2}}
  eli: {habits: {late: 0.25, out: 0.1}}       # late from the office, with no warning
  fay: {habits: punctual, skills: [agents], interests: [agents], lunch: {ratings: {pad thai: 4}}}
  gus: {habits: [often_late, slow_to_answer], lunch: {ratings: {falafel: 4, burger: 5}, budget: 10}}
  hana: {habits: {late: 0.15, forgets: 0.08}}
  ivo: {habits: {like: slow_to_answer, sensor_error: 0.2}}
  jo: {habits: ordinary}
  kim: {habits: punctual, interests: [auctions], guest: {host: ana, from: 2026-09-14 09:00, until: 2026-09-18 18:00}}

meetings:
  - id: group
    title: Group meeting
    start: 2026-06-04 11:50
    organizer: ana
    attendees: [ana, ben, chen, dev, eli, fay, gus, hana, ivo]
    roles:
      chair: [ana]
    needs: [chair]
    repeat: {every: week, until: 2026-12-31}
  - id: stand-up
    title: Stand-up
    start: 2026-06-01 09:30
    minutes: 15
    organizer: chen
    attendees: [chen, eli, fay, hana]
    importance: low
    repeat: {every: weekday, until: 2026-12-31, except: [2026-07-03, 2026-09-07, 2026-11-26, 2026-12-25]}
  - id: thesis-ben
    title: Ben's thesis
    start: 2026-06-01 11:00
    minutes: 30
    organizer: ana
    attendees: [ana, ben]
    essential: [ana, ben]
    repeat: {every: week, days: [mon, wed], until: 2026-12-31}
  - id: thesis-gus
    title: Gus's thesis
    start: 2026-06-01 11:30
    minutes: 30
    organizer: ana
    attendees: [ana, gus]
    essential: [ana, gus]
    repeat: {every: week, until: 2026-12-31}
  - id: thesis-eli
    title: Eli's thesis
    start: 2026-06-02 13:30
    minutes: 30
    organizer: ana
    attendees: [ana, eli]
    essential: [ana, eli]
    repeat: {every: week, until: 2026-12-31}
  - id: robots
    title: Robot team
    start: 2026-06-01 14:00
    organizer: fay
    attendees: [fay, gus, ivo, hana]
    essential: [gus]
    repeat: {every: week, days: [mon, thu], until: 2026-12-31}
  - id: project
    title: Project meeting
    start: 2026-06-02 10:30
    organizer: ana
    attendees: [ana, ben, dev, hana, chen]
    essential: [ben]
    repeat: {every: week, days: [tue, fri], until: 2026-12-31}
  - id: reading
    title: Reading group
    start: 2026-06-02 15:00
    organizer: eli
    attendees: [eli, ben, gus, ivo, dev]
    essential: [eli]
    importance: low
    repeat: {every: week, until: 2026-12-31}
  - id: london
    title: London call
    start: 2026-06-03 18:30
    timezone: Europe/London
    minutes: 30
    organizer: The London office
    attendees: [chen, dev, ivo]
    essential: [ivo]
    repeat: {every: week, until: 2026-12-31}
  - id: director
    title: Director's review
    start: 2026-06-03 16:00
    organizer: The director
    attendees: [ana, chen, ben]
    essential: [ana]
    importance: high
    repeat: {every: week, until: 2026-12-31}
  - id: sponsor
    title: Sponsor call
    start: 2026-06-05 13:00
    organizer: chen
    attendees: [chen, dev, hana, fay]
    essential: [hana]
    importance: high
    repeat: {every: week, until: 2026-12-31}
  - id: pairing
    title: Pair programming
    start: 2026-06-01 16:00
    organizer: ben
    attendees: [ben, eli]
    essential: [ben, eli]
    importance: low
    repeat: {every: week, days: [mon, thu], until: 2026-12-31}
  - id: experiments
    title: Experiments
    start: 2026-06-03 14:00
    organizer: ivo
    attendees: [ivo, gus, dev]
    essential: [ivo]
    repeat: {every: week, days: [wed, fri], until: 2026-12-31}
  - id: paper
    title: Paper edits
    start: 2026-06-05 15:30
    organizer: dev
    attendees: [dev, ben, fay]
    essential: [dev]
    repeat: {every: week, until: 2026-12-31}
  - id: visiting
    title: Visitor's hour
    start: 2026-06-04 10:30
    organizer: jo
    attendees: [jo, chen, eli]
    essential: [jo]
    repeat: {every: week, interval: 2, until: 2026-12-31}

auctions:
  - {id: talk, title: Talk, meeting: group, notice: 3 days, leader: ana, bidders: [ben, chen, dev, fay, gus], skills: [planning]}

lunches:
  - {id: lunch, cutoff: 2026-06-05 12:15, party: [ben, chen, fay, gus], repeat: {every: week, until: 2026-12-31}}

script:
  - {at: 2026-08-11 10:00, who: ana, friday: down}
  - {at: 2026-08-12 09:00, who: ana, friday: up}
