# H decides best but is slow. G is quicker and a little worse. Waiting costs ever more, and delays buy time.
agent_quality: 4
entities:
  H: {quality: 26, rate: 0.04}
  G: {quality: 20, rate: 0.15}
wait: {omega: 0.25, deadline: 45}
delay: {value: 5, cost: [0.3, 0.6, 1.2], limit: 3}
