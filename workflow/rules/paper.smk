# All rules of the paper. They are given a `Plan` as config["plan"], which holds their config and
# the folder for their results. So one set serves a user's run, a module and the record.


include: "runs.smk"
include: "simulation_outputs.smk"
include: "rat_outputs.smk"
include: "extra_outputs.smk"
include: "verdicts.smk"


rule simulation_study:
    input:
        lambda w: plan.files_of(SIMULATION),


rule rat_study:
    input:
        rat_study_files,


rule extras:
    """What the paper claims without showing, calibration, and the exact likelihood."""
    input:
        lambda w: plan.files_of(EXTRAS, of_recordings=False),
        extras_of_recordings,
        verdict_files(UNSHOWN.studies),
        rules.reproduction.output,
