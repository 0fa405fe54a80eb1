$schema: https://json-schema.org/draft/2020-12/schema
# A `description` is shown as the reason when a value is refused.
type: object
additionalProperties: false
required: [results, data, observation, simulation, grid, repeats, budgets, sampler, priors,
  recordings, recording_defaults, download, views, extras, resources]
properties:
  results: &folder
    type: string
    pattern: "^[^{}\\n]+$"
    description: Give a folder whose path has no braces, which Snakemake reads as wildcards.
  data: *folder
  observation: {enum: [simulated, authors]}
  simulation:
    type: object
    required: [theta, step, duration, seed]
    additionalProperties: false
    properties:
      theta: &theta
        type: array
        minItems: 4
        maxItems: 4
        items: &positive {type: number, exclusiveMinimum: 0}
        description: Give epsilon, gamma, beta and sigma.
      step: *positive
      duration: *positive
      seed: &seed {type: integer, minimum: 0}
  grid:
    type: object
    required: [durations, steps]
    additionalProperties: false
    properties:
      durations: &positives {type: array, minItems: 1, uniqueItems: true, items: *positive}
      steps: *positives
  repeats:
    type: [integer, object]
    minimum: 1
    maximum: 100000
    description: "Give a number from 1, or one for each study, as in {default: 10, cost: 3}."
    additionalProperties: false
    properties:
      default: &count {type: integer, minimum: 1, maximum: 100000}
      grid: *count
      cost: *count
      priors: *count
      kernels: *count
      percentiles: *count
      wasserstein: *count
      acf: *count
      samplers_structure: *count
      samplers_canonical: *count
  paths: {type: integer, minimum: 0, maximum: 100000}
  budgets:
    type: object
    required: [grid, priors, summaries, kernels, recordings]
    additionalProperties: false
    properties:
      grid: &budget {type: integer, minimum: 1, maximum: 1000000000000}
      priors: *budget
      summaries: *budget
      kernels: *budget
      recordings: *budget
  sampler:
    type: object
    required: [seed, particles, percentile, sim_step, span_factor]
    additionalProperties: false
    properties: &sampler_options
      seed: *seed
      particles: &particles {type: integer, minimum: 20, maximum: 100000}
      pilot: &pilot {type: integer, minimum: 100, maximum: 10000000}
      percentile: &percentile {type: number, exclusiveMinimum: 0, exclusiveMaximum: 100}
      sim_step: *positive
      span_factor: *positive
      max_overshoot: {type: number, exclusiveMinimum: 1}
  priors:
    type: object
    required: [uniform, lognormal, exponential]
    propertyNames: &name
      type: string
      pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]{0,59}\\Z"
      description: >-
        A name becomes a file name and a target, so use up to 60 letters, digits, "_", "-" and ".",
        starting with a letter or digit. A recording's `label` and `group` take any text.
    additionalProperties:
      type: object
      additionalProperties: false
      required: [family, epsilon, gamma, beta, sigma]
      properties:
        family: {enum: [uniform, lognormal, exponential, loguniform]}
        epsilon: &numbers {type: array, items: {type: number}}
        gamma: *numbers
        beta: *numbers
        sigma: *numbers
        gain: *numbers
        time_scale: *numbers
        noise: *numbers
  compared_priors:
    type: array
    minItems: 1
    maxItems: 6
    uniqueItems: true
    items: {type: string}
    description: Give a list of up to 6 different names from `priors`.
  recording_defaults:
    type: object
    required: [prior]
    additionalProperties: false
    properties: &recording_options
      channel:
        type: [integer, string]
        minimum: 1
        minLength: 1
        description: Give a number from 1, or a name.
      sweep: *count
      variable: {type: string}
      start: {type: number, minimum: 0}
      duration: *positive
      obs_step: *positive
      thin: *count
      resample: {type: boolean}
      scale: {type: number, not: {const: 0}, description: Give a number other than 0.}
      time_unit: {enum: [s, ms, us]}
      file_step: *positive
      decimal: {enum: [comma, point]}
      layout: {enum: [columns, wrapped]}
      voltage_unit: {enum: [V, mV, uV]}
      <<: *sampler_options
      units: {enum: [model, free]}
      burn_in: {type: number, minimum: 0}
      refine: {type: boolean}
      least_bandwidth: {type: number, minimum: 0, maximum: 1}
      center: {type: boolean}
      prior: {type: string}
      kernel: {type: string}
      sampler: {type: string}
      populations: {type: integer, minimum: 1, maximum: 100}
      summaries: {type: string}
      budget: *budget
  recordings:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        <<: *recording_options
        name: *name
        label: &text
          type: string
          pattern: "^[^\\x00-\\x1f]{1,60}\\Z"
          description: Give one line of up to 60 characters.
        group: *text
        file: {type: string, minLength: 1}
        dataset: &dataset {type: integer, minimum: 0, maximum: 9999}
  download:
    type: object
    required: [authors_sha256]
    additionalProperties: false
    properties:
      base_url: &url {type: string, pattern: "^https?://", description: Give an http or https URL.}
      authors_url: *url
      authors_sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
      timeout: *positive
      attempts: {type: integer, minimum: 1, maximum: 10}
  views:
    type: object
    required: [other_theta, summaries_budgets, summaries_early, priors_early, kernels_zoom,
      kernels_early, summary_draws, path_draws, snippet, timing_repetitions]
    additionalProperties: false
    properties:
      other_theta: *theta
      long_duration: {type: number, exclusiveMinimum: 0, maximum: 200000}
      summaries_budgets: *positives
      summaries_early: *budget
      priors_early: *budget
      kernels_zoom: *budget
      kernels_early: *budget
      summary_draws: *count
      path_draws: *count
      snippet: *positive
      timing_repetitions: *budget
  extras:
    type: object
    required: [percentiles, repeats, dataset, channels, calibration, likelihood_draws]
    additionalProperties: false
    properties:
      percentiles: {type: array, minItems: 1, uniqueItems: true, items: *percentile}
      repeats: {type: integer, minimum: 2, maximum: 1000}
      dataset:
        type: [array, string]
        pattern: "^all$"
        minItems: 1
        uniqueItems: true
        items: *dataset
        description: Give a list of recording numbers, or "all".
      channels:
        {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1, maximum: 5}}
      calibration:
        type: object
        required: [datasets, duration, budget, particles]
        additionalProperties: false
        properties: {datasets: *count, duration: *positive, budget: *budget, particles: *particles}
      refinement:
        type: object
        additionalProperties: false
        properties: {datasets: *count, fine_paths: *count, budget: *budget}
      sim_steps:
        type: object
        additionalProperties: false
        properties:
          recordings: {type: array, uniqueItems: true, items: {type: string}}
          halvings: {type: integer, minimum: 1, maximum: 6}
          budget: *budget
      likelihood_draws: {type: integer, minimum: 100, maximum: 10000000}
  cells: {type: string, minLength: 1, description: Give the path of a sample sheet.}
  reference_group:
    type: [string, number, boolean]
    description: Give a group's name.
  cell_model: {enum: [none, cell, neuron]}
  outcomes:
    type: [array, string]
    items: {type: string}
    description: "Give a list of quantities, as in [rheobase, firing rate]."
  keep_unreproduced: {type: boolean}
  cell_fits:
    type: object
    additionalProperties: false
    properties:
      seed: *seed
      particles: *particles
      pilot: *pilot
      budget: *budget
      populations: {type: integer, minimum: 1, maximum: 100}
      prior:
        type: [object, string]
        additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
        description: "Give a YAML file, or ranges such as {drag: [0.1, 10]}."
  own_model: {type: string, minLength: 1, description: Give the path of a Python file.}
  record: *folder
  study: *name
  verify:
    type: object
    additionalProperties: false
    properties: {runs: *count, budget: *budget}
  resources:
    type: object
    required: [most_threads, nanoseconds_per_step]
    additionalProperties: false
    properties: {most_threads: *count, nanoseconds_per_step: *positive}
  demo:
    type: object
    additionalProperties: false
    required: [stand_ins, duration]
    properties:
      duration: *positive
      stand_ins:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [dataset, theta]
          properties: {dataset: *dataset, theta: *theta}
