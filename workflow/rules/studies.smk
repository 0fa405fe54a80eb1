# What is run. `plan.study` names the runs that a study compares, and returns their aggregate.

from paper.planning import studies
from paper.planning.configuration import observed_path
from paper.planning.studies import repeated, repeated_briefly, varied

AGGREGATES = f"{plan.results}/aggregates"
BUDGETS, PRIORS, VIEWS = config["budgets"], config["priors"], config["views"]
REPEATS = config["repeats"]
TRUTH, UNIFORM = observed_path(config)["theta"], PRIORS["uniform"]
ROWS = studies.grid_rows(config)
GRID = [scenario for row in ROWS for scenario in row]
BEST = GRID[0]  # the longest duration at the finest step
NAMES = [entry["name"] for entry in config["recordings"]]
RECORDINGS = [studies.recording_scenario(config, entry) for entry in config["recordings"]]

# --- The simulation study -------------------------------------------------------------------------

grid = plan.study("grid", repeated(GRID, REPEATS))
edges = plan.study("grid_edges", ROWS[0] + [row[0] for row in ROWS[1:]])
extremes = plan.study("grid_extremes", [BEST, *GRID[1:][-1:]])
plan.study("paths", studies.on_many_paths(config))

both = varied(BEST, "summaries", ["structure", "canonical"], budget=BUDGETS["summaries"])
summaries, cost = plan.study("summaries", both), plan.study("cost", repeated(both, REPEATS))

COMPARED_PRIORS = {name: PRIORS[name] for name in ("uniform", "lognormal", "exponential")}
by_prior = varied(BEST, "prior", list(COMPARED_PRIORS), budget=BUDGETS["priors"])
priors = plan.study("priors", repeated(by_prior, REPEATS))

by_kernel = varied(BEST, "kernel", ["standard", "olcm"], budget=BUDGETS["kernels"])
kernels = plan.study("kernels", repeated_briefly(by_kernel, REPEATS, 1_000_000))

# --- The rat study, and each recording alone ------------------------------------------------------

plan.study("recordings", [s for s in RECORDINGS if not s.observation.is_beyond_paper])
plan.study("rats", RECORDINGS)
for scenario in RECORDINGS:
    plan.study(scenario.observation.name, [scenario])

# --- The extras -----------------------------------------------------------------------------------


def compared(study, scenarios):
    return plan.study(study, repeated(scenarios, min(REPEATS, config["extras"]["repeats"])))


percentiles = compared("percentiles", studies.by_percentile(config, BEST))
wasserstein = compared("wasserstein", varied(BEST, "summaries", ["structure", "wasserstein"]))
acf = compared("acf", varied(BEST, "summaries", ["structure", "acf", "structure_acf"]))
repeats = plan.study("repeats", repeated([BEST], config["extras"]["repeats"]))

names = ["standard", "olcm", "log", "sis", "hybrid", "fullcondopt"]
samplers = {
    kind: compared(f"samplers_{kind}", varied(BEST, "kernel", names, summaries=kind))
    for kind in ("structure", "canonical")
}

DATASETS = studies.dataset_recipes(config)
THETAS = {study: f"{AGGREGATES}/{study}_thetas.parquet" for study in DATASETS}
coverage = {
    study: plan.study(study, studies.on_datasets(config, study)) | {"thetas": THETAS[study]}
    for study in ("calibration", "calibration_prior", "calibration_fine")
}

steps = plan.study("steps", ROWS[0])
refined = plan.study("refinement", studies.beside_refined(config, [ROWS[0][0], *ROWS[0][1:][-1:]]))
plan.study("sim_steps", studies.at_finer_steps(config, RECORDINGS))
plan.study("channels", studies.other_channels(config, RECORDINGS))
