# Snakemake applies this to every run, and prefers it to any --profile. So it sets no cores or jobs.
__use_yte__: true
__definitions__:
  - from snakemake.cli import get_argument_parser
  - typed = get_argument_parser().parse_known_args()[0]

keep-going: true # a failed download stops only what needs it
rerun-incomplete: true # a killed fit resumes from its checkpoint
nolock: true # Snakemake's lock outlives a kill; the workflow takes one that does not
scheduler: greedy # by priority, so long jobs start first

# Only for a plain local run, since a limit on submissions is the site's to set.
?if not typed.profile and typed.executor in (None, "local"):
  # No limit in effect. Each finished job leaves Snakemake a timer that makes it look at all waiting
  # jobs once in every such span. At the default of 1 s, that soon takes a whole core from the fits.
  max-jobs-per-timespan: 100000/10m
