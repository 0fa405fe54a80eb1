# The whole workflow at budgets that only show that it runs.
simulation: {step: 0.002, duration: 20}
grid: {durations: [20, 10], steps: [0.02]}
repeats: 1
paths: 1
sampler: {particles: 40, pilot: 200}
budgets: {grid: 2000, priors: 2000, summaries: 2000, kernels: 2000, recordings: 2000}
recordings:
  - {name: "1553", dataset: 1553, group: resting}
  - name: odd
    file: data/simulated cell.csv
    channel: v
    start: 50
    label: a_b & 50% $x
    group: "=_$<b>|\\x$"
views:
  long_duration: 40
  summaries_budgets: [1000, 2000]
  summary_draws: 3
  path_draws: 5
  timing_repetitions: 50
extras:
  percentiles: [50, 25]
  repeats: 2
  dataset: [1553]
  channels: [1]
  calibration: {datasets: 2, duration: 10, budget: 1000, particles: 40}
  refinement: {datasets: 1, fine_paths: 1, budget: 1000}
  sim_steps: {recordings: ["1553"], halvings: 1, budget: 1000}
  likelihood_draws: 200
demo:
  stand_ins: [{dataset: 1553, theta: [0.02, 4.5, 2.4, 0.04]}]
  duration: 40
cell_fits: {particles: 40, pilot: 400, budget: 4000}
