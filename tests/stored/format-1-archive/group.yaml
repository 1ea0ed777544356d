# Everyone here is fictional.
version: 1
timezone: UTC
people:
  ana: {email: ana@example.org, calendar: calendar.ics, notify: {env: NOTIFY_ANA}, shadow: false}
  ben: {email: ben@example.org, calendar: calendar.ics, notify: {env: NOTIFY_BEN}, shadow: false}
  chen: {email: chen@example.org, calendar: calendar.ics, notify: {env: NOTIFY_CHEN}, shadow: false}
