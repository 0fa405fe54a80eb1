# A study of several recordings goes on with those that can be had, and its outputs name the rest.
# A dry run hides all that an input function would name if it waits, so it names nothing else.


def await_recordings(study):
    """For input functions: a study's scenarios, less those whose recordings cannot be had."""
    if study == "channels" and plan.config["extras"]["dataset"] == "all":
        checkpoints.list_dataset.get()
        scenarios = other_channels(plan.config, plan.studies["recordings"])
        plan.study("channels", scenarios, drawn="nothing")
    if (asked := ASKED_AS.get(study)) and plan.to_fetch(asked):
        checkpoints.ask_for_recordings.get(study=asked)
        plan.note_missing(asked)
    return plan.obtained(study)


def run_files(wildcards):
    await_recordings(wildcards.study)
    return [f"{run}/{name}" for run in plan.runs(wildcards.study) for name in RUN_FILES]


def shown_of(study, table="runs"):
    """An input function: a table of those of the study's recordings that can be had."""

    def inputs(wildcards):
        folders = [f"{AGGREGATES}/predictive/{s.name}" for s in await_recordings(study)]
        if plan.has_nothing(study):
            return {}
        return {
            "runs": plan.aggregate(study),
            "checks": {"checks": f"{AGGREGATES}/checks.parquet"},
            "summaries": {"summaries": [f"{folder}/summaries.parquet" for folder in folders]},
            "paths": {"paths": f"{folders[0]}/paths.parquet" if folders else []},
        }[table]

    return unpack(inputs)


def priors_of(study):
    return {scenario.prior: PRIORS[scenario.prior] for scenario in plan.studies[study]}


def rat_study_files(wildcards):
    """The paper's figures show no fit that is in free units or refined, so it brings its page."""
    beyond = [
        scenario for scenario in await_recordings("rats") if scenario.observation.is_beyond_paper
    ]
    return plan.files_of(RATS) + [file for s in beyond for file in report_files(s).values()]


def default_files():
    """Snakemake's report fails on a missing file, so it is given those that have been made."""
    if not command_line.only_reports():
        return [plan.files_of(SIMULATION), rat_study_files, rules.reproduction.output]
    files = [*plan.files_of(SIMULATION, RATS, EXTRAS), *rules.reproduction.output]
    return lambda wildcards: reporting.made_so_far(plan, files)


def extras_of_recordings(wildcards):
    await_recordings("channels")
    await_recordings("sim_steps")
    return plan.files_of(EXTRAS, of_recordings=True)


def reported_verdicts(wildcards):
    return verdict_files(reporting.reported_studies(plan, command_line.targets()))


def reported_recordings(wildcards):
    """No file, but the report names the missing recordings and must wait to learn them."""
    if "recordings" in reporting.reported_studies(plan, command_line.targets()):
        await_recordings("recordings")
    return []
