# The paper's settings. docs/configuration.md explains each key; unknown keys are errors.
# theta is (epsilon, gamma, beta, sigma). Times are in the model's unit, which is ms for recordings.

results: results
data: data

# --- The simulation study ---------------------------------------------------------------------

# The data to fit. "simulated" makes them as `simulation` says. "authors" takes the paper's data.
observation: simulated
simulation:
  theta: [0.1, 1.5, 0.8, 0.3]
  step: 1.0e-4
  duration: 200
  seed: 2405 # fixed before any posterior was seen

# The longest duration at the finest step also serves the three comparisons.
grid:
  durations: [200, 100, 50]
  steps: [0.02, 0.04, 0.08]

# For the run times of Table 1 and Figure 11, and the scatter that a claim must exceed. Each study may
# have its own, as in {default: 10, cost: 3}. `snakemake plan` shows what each costs.
repeats: 10
paths: 30 # further paths like `simulation`, to see how much of Table 1 carries over

# Simulations after which no further iteration starts.
budgets:
  grid: 1_000_000
  priors: 1_000_000
  summaries: 10_000_000
  kernels: 10_000_000
  recordings: 2_000_000

sampler:
  seed: 1 # repeat k uses seed + k - 1
  particles: 1000
  pilot: 10_000
  percentile: 50
  sim_step: 0.02
  span_factor: 0.3
  max_overshoot: 10

# uniform: [low, high], with gamma from epsilon / 4 at least. lognormal: [mean, sd] of the
# logarithm. exponential: [rate]. loguniform: [low, high]. `wide` is ours, for free units.
priors:
  uniform: {family: uniform, epsilon: [0.01, 0.5], gamma: [0, 6], beta: [0.01, 6], sigma: [0.01, 1]}
  rat: {family: uniform, epsilon: [0.01, 1], gamma: [0, 10], beta: [0.01, 10], sigma: [0.01, 3]}
  lognormal: {family: lognormal, epsilon: [0, 1], gamma: [0, 0.5], beta: [0, 1], sigma: [0, 0.75]}
  exponential: {family: exponential, epsilon: [3], gamma: [0.5], beta: [0.5], sigma: [1]}
  wide: {family: loguniform, epsilon: [0.001, 1], gamma: [0.3, 50], beta: [0.03, 50], sigma: [0.003, 5]}

# Figures 12 and 13 compare these. The other simulation studies take `uniform`.
compared_priors: [uniform, lognormal, exponential]

# --- The rat study ----------------------------------------------------------------------------

# Figure 10 shows the first. `snakemake fit_<name>` fits just one. See docs/recordings.md.
recordings:
  - {name: "1553", dataset: 1553, group: resting}
  - {name: "1608", dataset: 1608, group: resting}
  - {name: "1554", dataset: 1554, group: stimulated}
  - {name: "1609", dataset: 1609, group: stimulated}
  # - name: cell7
  #   file: data/cell7.csv
  #   channel: Vm
  #   start: 180
  #   duration: 460
  #   units: free
  #   group: my cells

# For each recording that does not say otherwise. Without `obs_step`, a recording is thinned to the
# paper's 0.02 ms if its own step can give that.
recording_defaults:
  channel: 1
  scale: 1
  center: true
  prior: rat

download:
  base_url: https://data.mendeley.com/public-api
  authors_url: https://raw.githubusercontent.com/IreneTubikanec/SMC-ABC_FHN/55588cacf3f25e669f7238e1b527527781f208b5/Reference_Data/data_Delta0.02.txt
  authors_sha256: 579d7ddf895b4ba08599d4c79a52d1bd219e7bf73ef06bc002133c6ab906858f
  timeout: 30 # seconds
  attempts: 3

# --- What the figures show --------------------------------------------------------------------

views:
  other_theta: [0.1, 1.6, 0.8, 0.4] # Figure 1
  long_duration: 10_000 # Figure 1, of the paths whose summaries are shown
  summaries_budgets: [500_000, 1_500_000, 6_000_000] # Figure 6, a row for each
  summaries_early: 300_000 # Figure 7
  priors_early: 300_000 # Figure 12, top row
  kernels_zoom: 500_000 # Figure 15, top row
  kernels_early: 100_000 # Figure 16, top row
  summary_draws: 50 # Figure 9
  path_draws: 500 # Figure 10
  snippet: 30 # Figure 10, in ms
  timing_repetitions: 5000 # Table 4

# --- `snakemake extras` -----------------------------------------------------------------------

extras:
  percentiles: [50, 25, 10]
  repeats: 4 # for Extra figure 4, and the most of `repeats` that the other studies take
  dataset: [1553, 1608, 1554, 1609] # or "all", for the dataset's 20 recordings
  channels: [1, 2, 3, 4, 5]
  calibration: {datasets: 200, duration: 25, budget: 50_000, particles: 200}
  refinement: {datasets: 200, fine_paths: 100, budget: 20_000}
  sim_steps: {recordings: ["1554"], halvings: 3, budget: 500_000} # names from `recordings`
  likelihood_draws: 20_000

# --- `snakemake cells` ------------------------------------------------------------------------

# A sample sheet of your own cells. See docs/experiments.md.
cells: cells.tsv
cell_model: cell # "none" only measures the cells, and "neuron" fits a model that predicts each
# outcomes: [rheobase, firing rate] # named in advance, so that only they share the error rate
# reference_group: control # the default is the sheet's first
keep_unreproduced: false # whether fits that miss their cell enter the comparison
# cell_fits: {seed: 1, particles: 400, prior: {drag: [0.03, 80]}}

# --- `snakemake own_model` --------------------------------------------------------------------

# The simulation study and the calibration, for a model of your own. See docs/own_model.md.
# own_model: workflow/examples/jansen_rit.py

# --- `snakemake published`, `verify` and `renew` ----------------------------------------------

# They take the settings above from the record's own config. See docs/record.md.
# record: data/record # the default is the one that comes with the workflow
# study: paths # to verify or renew; without it, `verify` takes a sample of every study
# verify: {runs: 4, budget: 300_000} # of each study in that sample

# --- Resources --------------------------------------------------------------------------------

resources:
  most_threads: 16 # of one job, on its retries
  nanoseconds_per_step: 20 # of one path on one core, with room to spare: sets the time limits
