# Everyone here is fictional.
people:
  ana: {notify: {env: NOTIFY_ANA}}
  ben: {notify: {env: NOTIFY_BEN}}
web: {url: "https://friday.example.org"}
