description: >
  Fiction. Four robots search a collapsed car park on Mount Nowhere, and must bring a trapped cat out before a storm.
  Two operators can advise them, one question at a time.
timezone: Europe/Zurich
seed: 3
people:
  ana: {habits: {desk_answer: 3, ignores: 0, out: 0, travels: 0, unreachable: 0}}
  ben: {habits: {desk_answer: 5, ignores: 0, out: 0, travels: 0, unreachable: 0}}
agents: [drone, crawler, digger, medic]
jobs:
  - id: rescue
    title: Rescue the cat
    start: 2026-03-05 09:00
    due: 62 min
    late_cost: 8
    idle_cost: 0.2
    extend: {minutes: 10, cost: 15, limit: 1}      # A tarpaulin keeps the rain out a little longer.
    steps:
      - {id: flight-path, by: drone, minutes: 10, ask: [ana, ben], confidence: 0.96, cost_if_wrong: 40}
      - {id: way-in, by: crawler, minutes: 15, ask: [ana, ben], confidence: 0.6, cost_if_wrong: 300}
      - {id: ramp, by: digger, minutes: 12, ask: [ana, ben], confidence: 0.7, cost_if_wrong: 150}
      - {id: first-aid-kit, by: medic, minutes: 8, ask: [ana, ben], confidence: 0.7, cost_if_wrong: 100}
      - {id: heat-map, by: drone, minutes: 8, after: [flight-path]}
      - {id: detour, by: crawler, minutes: 12, after: [way-in, heat-map], ask: [ana, ben], confidence: 0.85, cost_if_wrong: 60}
      - {id: cut, by: digger, minutes: 20, after: [ramp, detour], ask: [ana, ben], confidence: 0.55, cost_if_wrong: 500}
      - {id: landing-site, by: drone, minutes: 6, after: [detour], ask: [ana, ben], confidence: 0.7, cost_if_wrong: 80}
      - {id: carry-out, by: medic, minutes: 10, after: [cut, first-aid-kit, landing-site]}
