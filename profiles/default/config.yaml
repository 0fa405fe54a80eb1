# Snakemake applies this to every run, on top of any --profile. So it sets no cores or jobs.
keep-going: true # a failed download stops only what needs it
rerun-incomplete: true # a killed fit resumes from its checkpoint
nolock: true # Snakemake's lock outlives a kill; the workflow takes one that does not
scheduler: greedy # by priority, so long jobs start first
