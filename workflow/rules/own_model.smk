# The paper's rules once more, for the model in the file that the config's `own_model` names.

import sys

from paper.planning.outputs import EXTRAS, SIMULATION

NO_MODEL = (
    "Error: name the file that defines your model, as in "
    "--config own_model=workflow/examples/jansen_rit.py"
)

if "own_model" in plan.config:
    from paper.planning.own_study import OwnStudy

    own_study = OwnStudy(plan)
    PLANS.append(own_study)

    module of_own_model:
        snakefile:
            "paper.smk"
        config:
            {"plan": own_study}

    use rule * from of_own_model exclude simulation_study, rat_study, extras, verdicts, reproduction as own_model_*


rule own_model:
    """The paper's simulation study and a calibration, for a model of your own."""
    input:
        lambda wildcards: (
            own_study.files_of(SIMULATION, EXTRAS)
            if "own_model" in plan.config
            else sys.exit(NO_MODEL)
        ),
