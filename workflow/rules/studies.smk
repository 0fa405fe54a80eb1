# What is run. `plan.study` names the runs that a study compares, and returns their aggregate.
# Its keywords say how the study stands in the record: see paper/planning/keeping.py.

from paper.planning import studies
from paper.planning.configuration import observed_path, repeats_of
from paper.planning.studies import repeated, varied

AGGREGATES = f"{plan.results}/aggregates"
BUDGETS, PRIORS, VIEWS = config["budgets"], config["priors"], config["views"]
TRUTH, UNIFORM = observed_path(config)["theta"], PRIORS["uniform"]
ROWS = studies.grid_rows(config)
GRID = [scenario for row in ROWS for scenario in row]
BEST = GRID[0]  # the longest duration at the finest step
NAMES = [entry["name"] for entry in config["recordings"]]
RECORDINGS = [studies.recording_scenario(config, entry) for entry in config["recordings"]]


def compared(study, scenarios, drawn="posteriors", later_budget=None, **keeping):
    """Returns the first repeats alone. They are drawn, and the others serve only the verdicts."""
    runs = repeated(scenarios, repeats_of(config, study), later_budget)
    plan.study(study, runs, drawn="nothing", **keeping)
    return plan.study(f"{study}_once", scenarios, drawn=drawn, part_of=study)


# --- The simulation study -------------------------------------------------------------------------

grid = plan.study("grid", repeated(GRID, repeats_of(config, "grid")), drawn="nothing", timed=True)
EDGES = ROWS[0] + [row[0] for row in ROWS[1:]]
edges = plan.study("grid_edges", EDGES, drawn="nothing", part_of="grid")
extremes = plan.study("grid_extremes", [BEST, *GRID[1:][-1:]], part_of="grid")
plan.study("paths", studies.on_many_paths(config), drawn="nothing")

both = varied(BEST, "summaries", ["structure", "canonical"], budget=BUDGETS["summaries"])
cost = plan.study("cost", repeated(both, repeats_of(config, "cost")), drawn="nothing", timed=True)
summaries = plan.study("summaries", both, drawn="iterations", part_of="cost")

COMPARED_PRIORS = {name: PRIORS[name] for name in config["compared_priors"]}
by_prior = varied(BEST, "prior", list(COMPARED_PRIORS), budget=BUDGETS["priors"])
priors = compared("priors", by_prior)

by_kernel = varied(BEST, "kernel", ["standard", "olcm"], budget=BUDGETS["kernels"])
kernels = compared("kernels", by_kernel, drawn="iterations", later_budget=1_000_000, timed=True)

# --- The rat study, and each recording alone ------------------------------------------------------

plan.study("recordings", [s for s in RECORDINGS if not s.observation.is_beyond_paper])
plan.study("rats", RECORDINGS)
for scenario in RECORDINGS:
    whole = "" if scenario.observation.is_beyond_paper else "recordings"
    plan.study(scenario.observation.name, [scenario], part_of=whole)

# --- The extras -----------------------------------------------------------------------------------

percentiles = compared("percentiles", studies.by_percentile(config, BEST))
wasserstein = compared("wasserstein", varied(BEST, "summaries", ["structure", "wasserstein"]))
acf = compared("acf", varied(BEST, "summaries", ["structure", "acf", "structure_acf"]))
repeats = plan.study("repeats", repeated([BEST], config["extras"]["repeats"]), drawn="repeats")

names = ["standard", "olcm", "log", "sis", "hybrid", "fullcondopt"]
samplers = {
    kind: compared(
        f"samplers_{kind}",
        varied(BEST, "kernel", names, summaries=kind),
        drawn="nothing",
        timed=True,
    )
    for kind in ("structure", "canonical")
}

DATASETS = studies.dataset_recipes(config)
THETAS = {study: f"{AGGREGATES}/{study}_thetas.parquet" for study in DATASETS}
coverage = {
    study: plan.study(study, studies.on_datasets(config, study), drawn="ranks")
    for study in ("calibration", "calibration_prior", "calibration_fine")
}

steps = plan.study("steps", ROWS[0])
beside_refined = studies.beside_refined(config, [ROWS[0][0], *ROWS[0][1:][-1:]])
refined = plan.study("refinement", beside_refined, drawn="nothing")
plan.study("sim_steps", studies.at_finer_steps(config, RECORDINGS), drawn="nothing")
plan.study("channels", studies.other_channels(config, RECORDINGS), drawn="nothing")
