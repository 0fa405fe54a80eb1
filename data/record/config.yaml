observation: authors
simulation:
  theta: [0.1, 1.5, 0.8, 0.3]
  step: 0.0001
  duration: 200
  seed: 2405
grid:
  durations: [200, 100, 50]
  steps: [0.02, 0.04, 0.08]
repeats: 10
paths: 30
budgets: {grid: 1000000, priors: 1000000, summaries: 10000000, kernels: 10000000,
  recordings: 2000000}
sampler: {seed: 1, particles: 1000, pilot: 10000, percentile: 50, sim_step: 0.02,
  span_factor: 0.3, max_overshoot: 10}
priors:
  uniform:
    family: uniform
    epsilon: [0.01, 0.5]
    gamma: [0, 6]
    beta: [0.01, 6]
    sigma: [0.01, 1]
  rat:
    family: uniform
    epsilon: [0.01, 1]
    gamma: [0, 10]
    beta: [0.01, 10]
    sigma: [0.01, 3]
  lognormal:
    family: lognormal
    epsilon: [0, 1]
    gamma: [0, 0.5]
    beta: [0, 1]
    sigma: [0, 0.75]
  exponential:
    family: exponential
    epsilon: [3]
    gamma: [0.5]
    beta: [0.5]
    sigma: [1]
  wide:
    family: loguniform
    epsilon: [0.001, 1]
    gamma: [0.3, 50]
    beta: [0.03, 50]
    sigma: [0.003, 5]
recordings:
- {name: '1553', dataset: 1553, group: resting}
- {name: '1608', dataset: 1608, group: resting}
- {name: '1554', dataset: 1554, group: stimulated}
- {name: '1609', dataset: 1609, group: stimulated}
recording_defaults: {channel: 1, scale: 1, center: true, prior: rat}
views:
  other_theta: [0.1, 1.6, 0.8, 0.4]
  summaries_budgets: [500000, 1500000, 6000000]
  summaries_early: 300000
  priors_early: 300000
  kernels_zoom: 500000
  kernels_early: 100000
  summary_draws: 50
  path_draws: 500
  snippet: 30
  timing_repetitions: 5000
  long_duration: 10000
extras:
  percentiles: [50, 25, 10]
  repeats: 4
  dataset: [1553, 1608, 1554, 1609]
  channels: [1, 2, 3, 4, 5]
  calibration: {datasets: 200, duration: 25, budget: 50000, particles: 200}
  refinement: {datasets: 200, fine_paths: 100, budget: 20000}
  sim_steps:
    recordings: ['1554']
    halvings: 3
    budget: 500000
  likelihood_draws: 20000
