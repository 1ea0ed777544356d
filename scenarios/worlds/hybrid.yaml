# Most meetings are calls. Two people work from home, and two in the office share no location.
timezone: Europe/Berlin
seed: 1
people:
  a: {habits: &usual {late: 0.2, late_by: 5, phone_answer: 4, travels: 0}}
  b: {habits: *usual, shares_location: false}
  c: {habits: {like: often_late, late_by: 8, phone_answer: 4, travels: 0}, shares_location: false}
  d: {habits: *usual, location: away}
  e: {habits: {like: punctual, phone_answer: 4, travels: 0}, location: away}
meetings:
  - {id: stand-up, online: true, start: 2026-03-02 09:30, minutes: 15, attendees: [a, b, c, d, e], essential: [a], repeat: {every: weekday, count: 50}}
  - {id: review, online: true, start: 2026-03-02 11:00, minutes: 45, attendees: [c, d, e], essential: [c, d], repeat: {every: weekday, count: 50}}
  - {id: pair, start: 2026-03-03 14:00, minutes: 30, attendees: [a, b], essential: [a, b], repeat: {every: week, days: [tue, thu], count: 20}}
