"""Every figure and table: its script, the Parquet files that it reads, and its settings."""

from dataclasses import dataclass, field, replace
from typing import Any

from .configuration import observed_path
from .plan import Plan

SIMULATION, RATS, EXTRAS = "Simulation study", "Rat study", "Extras"
FIGURE_FORMATS, TABLE_FORMATS = ("pdf", "png"), ("parquet", "csv", "tex", "md", "html")


@dataclass(frozen=True)
class Output:
    name: str  # of its script, its caption and its files
    study: str
    inputs: dict[str, Any]
    settings: dict[str, Any] = field(default_factory=dict)
    recording: str = ""  # set where it shows one recording, for the target fit_<name>
    folder: str = ""  # of such an output: the recording's name, or that of its stand-in

    @property
    def is_table(self) -> bool:
        return "table" in self.name.split("_")[0]

    @property
    def modules(self) -> tuple[str, ...]:
        """What its script imports."""
        own = ("typesetting.py",) if self.is_table else ("plotting.py", "panels.py")
        return ("fitted.py", "labels.py", *own)

    @property
    def rule(self) -> str:
        number = self.name.split("_")[0]
        return f"{number}_of_{self.recording}" if self.recording else number

    def files(self, results: str) -> dict[str, str]:
        if self.recording:
            stem = f"fits/{self.folder}/{self.name.split('_')[-1]}"
        elif self.study == EXTRAS:
            stem = f"extras/{self.name}"
        else:
            stem = f"{'tables' if self.is_table else 'figures'}/{self.name}"
        formats = TABLE_FORMATS if self.is_table else FIGURE_FORMATS
        return {ending: f"{results}/{stem}.{ending}" for ending in formats}


def _simulation_study(plan: Plan) -> list[Output]:
    config, aggregates = plan.config, f"{plan.results}/aggregates"
    views, priors = config["views"], config["priors"]
    truth = {"truth": observed_path(config)["theta"]}
    uniform = truth | {"prior": priors["uniform"]}

    def output(name: str, selection: str, **settings: Any) -> Output:
        return Output(name, SIMULATION, plan.aggregate(selection), settings)

    examples = {table: f"{aggregates}/examples/{table}.parquet" for table in ("paths", "summaries")}
    ends = plan.observation_files("grid_extremes")
    compared = {s.prior: priors[s.prior] for s in plan.selections["priors"]}
    return [
        Output("fig01_summaries", SIMULATION, examples),
        Output(
            "fig02_observation",
            SIMULATION,
            {"finest": ends[0], "coarsest": ends[-1]},
            {"durations": sorted(config["grid"]["durations"])},
        ),
        output("fig03_grid_intervals", "grid_edges", **truth),
        output("fig04_grid_posteriors", "grid_extremes", **uniform),
        output("fig05_grid_pairs", "grid_extremes", **truth),
        output("fig06_summaries_intervals", "summaries", rows=views["summaries_budgets"], **truth),
        output(
            "fig07_summaries_posteriors", "summaries", early=views["summaries_early"], **uniform
        ),
        output("fig11_cost", "cost"),
        output("fig12_priors_intervals", "priors", early=views["priors_early"], **truth),
        output("fig13_priors_posteriors", "priors", priors=compared, **truth),
        output("fig14_kernels_efficiency", "kernels"),
        output("fig15_kernels_intervals", "kernels", early=views["kernels_zoom"], **truth),
        output("fig16_kernels_posteriors", "kernels", early=views["kernels_early"], **uniform),
        output("table1_grid", "grid", **truth),
        output("table2_summaries", "summaries"),
        Output("table4_cost", SIMULATION, {"timings": f"{aggregates}/timings.parquet"}),
    ]


def _rat_study(plan: Plan, selection: str) -> list[Output]:
    if not (scenarios := plan.selections[selection]):
        return []
    runs = plan.aggregate(selection)
    folders = [f"{plan.results}/aggregates/predictive/{s.name}" for s in scenarios]
    labels = [s.observation.labels for s in scenarios]
    priors = {s.prior: plan.config["priors"][s.prior] for s in scenarios}
    summaries = {"summaries": [f"{folder}/summaries.parquet" for folder in folders]}
    paths = {"paths": f"{folders[0]}/paths.parquet"}
    return [
        Output("fig08_rat_posteriors", RATS, runs, {"priors": priors}),
        Output("fig09_rat_summaries", RATS, summaries, {"recordings": labels}),
        Output("fig10_rat_paths", RATS, paths, {"recordings": labels[:1]}),
        Output("fig17_rat_pairs", RATS, runs),
        Output("table3_rat_estimates", RATS, runs),
        Output("table5_rat_correlations", RATS, runs),
    ]


def _extras(plan: Plan) -> list[Output]:
    truth = {"truth": observed_path(plan.config)["theta"]}
    aggregates = f"{plan.results}/aggregates"
    thetas = {"thetas": f"{aggregates}/calibration_thetas.parquet"}
    exact = {"exact": f"{aggregates}/likelihood.parquet"}
    return [
        Output("extrafig1_percentiles", EXTRAS, plan.aggregate("percentiles"), truth),
        Output("extrafig2_wasserstein", EXTRAS, plan.aggregate("wasserstein"), truth),
        Output("extrafig3_acf", EXTRAS, plan.aggregate("acf"), truth),
        Output("extrafig4_repeats", EXTRAS, plan.aggregate("repeats"), truth),
        Output("extrafig5_calibration", EXTRAS, plan.aggregate("calibration") | thetas),
        Output("extrafig6_likelihood", EXTRAS, plan.aggregate("steps") | exact, truth),
        Output("extratable1_channels", EXTRAS, plan.aggregate("channels")),
    ]


def all_outputs(plan: Plan) -> list[Output]:
    single = [
        replace(
            output,
            study="Single recordings",
            recording=entry["name"],
            folder=scenario.observation.name.removeprefix("recording_"),
        )
        for entry, scenario in zip(
            plan.config["recordings"], plan.selections["recordings"], strict=True
        )
        for output in _rat_study(plan, scenario.observation.name)
    ]
    return _simulation_study(plan) + _rat_study(plan, "recordings") + _extras(plan) + single
