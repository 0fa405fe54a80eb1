# Every figure and table at small budgets, with no network: `make` runs this.
results: results/demo
observation: simulated
repeats: 2
paths: 0
sampler: {particles: 200, pilot: 2000}
budgets: {grid: 50_000, priors: 50_000, summaries: 120_000, kernels: 120_000, recordings: 140_000}
views:
  long_duration: 2000
  summaries_budgets: [30_000, 60_000, 120_000]
  summaries_early: 30_000
  priors_early: 25_000
  kernels_zoom: 40_000
  kernels_early: 20_000
  timing_repetitions: 1000
extras:
  repeats: 3
  dataset: [1553]
  channels: [1, 2]
  calibration: {datasets: 20, budget: 20_000, particles: 100}
  refinement: {datasets: 20, fine_paths: 10, budget: 5000}
  sim_steps: {halvings: 1, budget: 40_000}

demo:
  # Where a recording is not in the data folder, a path simulated at the paper's posterior mean
  # for it (Table 3) takes its place, and every output says so.
  stand_ins:
    - {dataset: 1553, theta: [0.019, 4.535, 2.407, 0.039]}
    - {dataset: 1608, theta: [0.021, 4.629, 2.406, 0.034]}
    - {dataset: 1554, theta: [0.028, 6.272, 3.670, 0.103]}
    - {dataset: 1609, theta: [0.033, 6.701, 3.995, 0.133]}
  duration: 250
