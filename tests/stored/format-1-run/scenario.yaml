# Everyone here is fictional.
version: 1
timezone: Europe/Lisbon
seed: 3

menu:
  falafel: {price: 9}
  burger: {price: 14}

people:
  ana: {habits: punctual}
  ben: {habits: [often_late, slow_to_answer], lunch: {ratings: {burger: 5, falafel: 4}}}
  chen: {habits: [punctual, slow_to_answer], skills: [planning], lunch: {ratings: {falafel: 5, burger: 4}}}

meetings:
  - id: daily
    title: Daily review
    start: 2026-03-02 12:00
    minutes: 30
    organizer: ana
    attendees: [ana, ben, chen]
    essential: [ben]
    repeat: {every: day, count: 8}
  - {id: seminar, title: Seminar, start: 2026-03-10 15:00, organizer: ana, attendees: [ana, ben, chen]}

auctions:
  - {id: talk, title: The talk, meeting: seminar, opens: 2026-03-06 11:00, leader: ana, bidders: [ben, chen], skills: [planning]}

lunches:
  - {id: lunch, cutoff: 2026-03-06 12:25, party: [ben, chen]}
