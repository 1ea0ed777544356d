# A build may be shipped as it is, or tested first. Whatever happens, someone must be told.
start: built
states:
  built:
    features: {tested: no}
    actions:
      ship: {reward: 8, next: {live: 0.9, broken: 0.1}}
      test: {reward: -2, next: {passed: 0.9, built: 0.1}}
      tell: {reward: -1, next: {built: 1}}
  passed:
    features: {tested: yes}
    actions:
      ship: {reward: 8, next: {live: 1}}
  live: {}
  broken: {features: {outage: yes}}
constraints:
  - forbid outage = yes
  - require action = tell
