description: >
  Fiction. Five coding agents prepare version 2.0 of Teapot, a program that does not exist. Their three reviewers are
  slow, and nothing may be published without one of them.
timezone: Europe/London
seed: 3
people:
  chen: {habits: {desk_answer: 12, ignores: 0, out: 0, travels: 0, unreachable: 0}}
  dev: {habits: {desk_answer: 18, ignores: 0, out: 0, travels: 0, unreachable: 0}}
  eli: {habits: {desk_answer: 25, ignores: 0, out: 0, travels: 0, unreachable: 0}, accuracy: 0.9}
agents:
  backend: {}
  frontend: {}
  tester: {}
  writer: {}
  shipper: {constraints: [forbid action = decide and risk > 30]}
settings: {desk_answer_minutes: 20}                # What the proxies expect, until they have learned better.
jobs:
  - id: teapot
    title: Teapot 2.0
    start: 2026-03-05 09:00
    due: "13:30"
    late_cost: 3
    idle_cost: 0.05
    extend: {minutes: 30, cost: 25, limit: 1}      # The announcement can be put off once.
    steps:
      - {id: migration, by: backend, minutes: 70, ask: [chen, dev], confidence: 0.6, cost_if_wrong: 400}
      - {id: icon-set, by: frontend, minutes: 40, ask: [chen, dev, eli], confidence: 0.7, cost_if_wrong: 100}
      - {id: test-name, by: tester, minutes: 30, ask: [chen, dev, eli], confidence: 0.9, cost_if_wrong: 20}
      - {id: api-change, by: backend, minutes: 60, after: [migration], ask: [chen, dev], confidence: 0.6, cost_if_wrong: 300}
      - {id: login-page, by: frontend, minutes: 45, after: [migration], ask: [chen, dev, eli], confidence: 0.75, cost_if_wrong: 100}
      - {id: test-fix, by: tester, minutes: 80, after: [api-change, login-page], ask: [chen, dev], confidence: 0.6, cost_if_wrong: 400}
      - {id: changelog, by: writer, minutes: 25, after: [api-change], ask: [dev, eli], confidence: 0.7, cost_if_wrong: 80}
      - {id: release-tag, by: shipper, minutes: 20, after: [test-fix, changelog], ask: [chen, dev], confidence: 0.9, cost_if_wrong: 500}
