# What is run, and what is drawn from it. `plan.study` names the runs that a study compares.
# Each `draw` makes one rule, named after its number (fig04), with the script of its name.

from paper.planning import studies
from paper.planning.configuration import observed_path
from paper.planning.outputs import EXTRAS, RATS, SIMULATION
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

draw = plan.part(SIMULATION)

examples = {table: f"{AGGREGATES}/examples/{table}.parquet" for table in ("paths", "summaries")}
draw("fig01_summaries", examples)

grid = plan.study("grid", repeated(GRID, REPEATS))
edges = plan.study("grid_edges", ROWS[0] + [row[0] for row in ROWS[1:]])
extremes = plan.study("grid_extremes", [BEST, *GRID[1:][-1:]])
series = plan.observation_files("grid_extremes")
durations = sorted(config["grid"]["durations"])
draw("fig02_observation", {"finest": series[0], "coarsest": series[-1]}, durations=durations)
draw("fig03_grid_intervals", edges, truth=TRUTH)
draw("fig04_grid_posteriors", extremes, truth=TRUTH, prior=UNIFORM)
draw("fig05_grid_pairs", extremes, truth=TRUTH)
of_our_path = {"of_our_path": config["observation"] != "authors"}
draw("table1_grid", grid, truth=TRUTH, **of_our_path)
plan.study("paths", studies.on_many_paths(config))

both = varied(BEST, "summaries", ["structure", "canonical"], budget=BUDGETS["summaries"])
summaries, early = plan.study("summaries", both), VIEWS["summaries_early"]
draw("fig06_summaries_intervals", summaries, truth=TRUTH, rows=VIEWS["summaries_budgets"])
draw("fig07_summaries_posteriors", summaries, truth=TRUTH, prior=UNIFORM, early=early)
draw("fig11_cost", plan.study("cost", repeated(both, REPEATS)))
draw("table2_summaries", summaries, **of_our_path)
draw("table4_cost", {"timings": f"{AGGREGATES}/timings.parquet"})

names = ["uniform", "lognormal", "exponential"]
by_prior = varied(BEST, "prior", names, budget=BUDGETS["priors"])
priors = plan.study("priors", repeated(by_prior, REPEATS))
draw("fig12_priors_intervals", priors, truth=TRUTH, early=VIEWS["priors_early"])
draw("fig13_priors_posteriors", priors, truth=TRUTH, priors={name: PRIORS[name] for name in names})

by_kernel = varied(BEST, "kernel", ["standard", "olcm"], budget=BUDGETS["kernels"])
kernels = plan.study("kernels", repeated_briefly(by_kernel, REPEATS, 1_000_000))
draw("fig14_kernels_efficiency", kernels)
draw("fig15_kernels_intervals", kernels, truth=TRUTH, early=VIEWS["kernels_zoom"])
draw("fig16_kernels_posteriors", kernels, truth=TRUTH, prior=UNIFORM, early=VIEWS["kernels_early"])

# --- The rat study, and the same for each recording alone -----------------------------------------


def predictive(table, scenarios):
    return [f"{AGGREGATES}/predictive/{scenario.name}/{table}.parquet" for scenario in scenarios]


def labels(scenarios):
    return [scenario.observation.labels for scenario in scenarios]


def draw_recordings(study, scenarios, part, **place):
    """Which of the scenarios can be had is known only later, so functions stand for them."""
    runs, draw = plan.study(study, scenarios), plan.part(part, study=study, **place)
    if not scenarios:
        return
    curves = {"summaries": lambda had: predictive("summaries", had)}
    first = {"paths": lambda had: predictive("paths", had)[0]}
    draw("fig08_rat_posteriors", runs, priors={s.prior: PRIORS[s.prior] for s in scenarios})
    draw("fig09_rat_summaries", curves, recordings=labels)
    draw("fig10_rat_paths", first, recordings=lambda had: labels(had[:1]))
    draw("fig17_rat_pairs", runs)
    draw("table3_rat_estimates", runs)
    draw("table5_rat_correlations", runs)


draw_recordings("recordings", [s for s in RECORDINGS if not s.observation.is_beyond_paper], RATS)
plan.study("rats", RECORDINGS)
if RECORDINGS:
    draw = plan.part(RATS, study="rats")
    draw("checktable_recordings", {"checks": f"{AGGREGATES}/checks.parquet"})

for name, scenario in zip(NAMES, RECORDINGS):
    study, place = scenario.observation.name, {"recording": name}
    place["folder"] = scenario.observation.folder
    if scenario.observation.is_beyond_paper:
        draw = plan.part("Single recordings", **place)
        draw("table3_rat_estimates", plan.study(study, [scenario]))
    else:
        draw_recordings(study, [scenario], "Single recordings", **place)

# --- The extras -----------------------------------------------------------------------------------

draw = plan.part(EXTRAS)


def compared(study, scenarios):
    return plan.study(study, repeated(scenarios, min(REPEATS, config["extras"]["repeats"])))


percentiles = compared("percentiles", studies.by_percentile(config, BEST))
draw("extrafig1_percentiles", percentiles, truth=TRUTH)

wasserstein = compared("wasserstein", varied(BEST, "summaries", ["structure", "wasserstein"]))
draw("extrafig2_wasserstein", wasserstein, truth=TRUTH)

acf = compared("acf", varied(BEST, "summaries", ["structure", "acf", "structure_acf"]))
draw("extrafig3_acf", acf, truth=TRUTH)

repeats = plan.study("repeats", repeated([BEST], config["extras"]["repeats"]))
draw("extrafig4_repeats", repeats, truth=TRUTH)

names = ["standard", "olcm", "log", "sis", "hybrid", "fullcondopt"]
for number, kind in ((10, "structure"), (11, "canonical")):
    samplers = compared(f"samplers_{kind}", varied(BEST, "kernel", names, summaries=kind))
    draw(f"extrafig{number}_samplers_{kind}", samplers, truth=TRUTH)

DATASETS = studies.dataset_recipes(config)


def thetas_file(study):
    return f"{AGGREGATES}/{study}_thetas.parquet"


def with_truths(study):
    return plan.study(study, studies.on_datasets(config, study)) | {"thetas": thetas_file(study)}


draw("extrafig5_calibration", with_truths("calibration"))

exact = {"exact": f"{AGGREGATES}/likelihood.parquet"}
steps = plan.study("steps", ROWS[0])
draw("extrafig6_likelihood", steps | exact, truth=TRUTH)

refined = studies.beside_refined(config, [ROWS[0][0], *ROWS[0][1:][-1:]])
draw("extrafig7_refined_widths", plan.study("refinement", refined) | exact)
draw("extrafig8_refined_prior", with_truths("calibration_prior"))
made = {key: config["simulation"][key] for key in ("theta", "step")}
draw("extrafig9_refined_fine", with_truths("calibration_fine"), **made)

draw = plan.part(EXTRAS, study="channels")
draw("extratable1_channels", plan.study("channels", studies.other_channels(config, RECORDINGS)))
