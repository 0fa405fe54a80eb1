# Small budgets for `snakemake own_model --config own_model=FILE.py`. See docs/own_model.md.
repeats: 1
sampler: {particles: 500, pilot: 5000}
budgets: {grid: 200_000, summaries: 400_000, kernels: 400_000}
views:
  summaries_budgets: [60_000, 200_000, 400_000]
  summaries_early: 60_000
  kernels_zoom: 100_000
  kernels_early: 40_000
extras:
  calibration: {datasets: 100, budget: 30_000, particles: 200}
