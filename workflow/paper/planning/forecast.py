"""What `snakemake plan` lists: the jobs behind each study and each of the large targets."""

from collections.abc import Callable, Iterable
from os.path import exists
from typing import Any

from ..verdicts.unshown import UNSHOWN
from .outputs import EXTRAS, RATS, SIMULATION, Output
from .params import as_json
from .plan import Plan
from .reporting import shown_studies

# What a job takes besides its sampling, as measured on the demo. The unit is `Machine.start_up`.
_FIT, _OBSERVATION, _STUDY, _OUTPUT, _RECORDING = 1.8, 1.3, 2, 3, 5
_BEFORE_AND_AFTER = 7  # Snakemake's start, and the jobs that no other can run beside


def _jobs(plan: Plan, studies: Iterable[str], outputs: list[Output]) -> dict[str, Any]:
    """Its fits, and the start-ups of the other jobs that are left."""
    studies = [study for study in studies if study in plan.studies]
    fits = {s.name: s for study in studies for s in plan.studies[study]}
    left = [scenario for name, scenario in fits.items() if not plan.is_done(name)]
    unmade = [o for o in outputs if not all(map(exists, o.files(plan.results).values()))]
    series = {s.observation.name: s.observation for s in left if s.observation.recipe}.values()
    start_ups = _FIT * len(left) + _OUTPUT * len(outputs if left else unmade)
    start_ups += _STUDY * len(studies) * bool(left)
    start_ups += sum(_OBSERVATION + _RECORDING * bool(one.labels) for one in series)
    return {
        "fits": list(fits),
        "left": [scenario.name for scenario in left],
        "start_ups": start_ups,
        "serial": _BEFORE_AND_AFTER * bool(start_ups),
    }


def forecast_settings(plan: Plan, cores: int, inputs_of: Callable[[str], list[str]]) -> str:
    """`inputs_of` gives a rule's input files, which tell the study that an output draws."""
    outputs = [output for output in plan.outputs if not output.recording]
    drawn_from = {
        study: [
            output
            for output in outputs
            if output.study == study or plan.aggregate(study)["history"] in inputs_of(output.rule)
        ]
        for study, scenarios in plan.studies.items()
        if scenarios
    }
    judged = {*shown_studies(), *UNSHOWN.studies}
    studies = {
        study: _jobs(plan, [study], own[:1])
        | {"for": [o.rule for o in own] + ["verdicts"] * (study in judged)}
        for study, own in drawn_from.items()
        if own or study in judged
    }

    def target(parts: list[str], with_verdicts: Iterable[str] = ()) -> dict[str, Any]:
        drawn = [study for study, own in drawn_from.items() if any(o.part in parts for o in own)]
        return _jobs(plan, [*drawn, *with_verdicts], [o for o in outputs if o.part in parts])

    targets = {
        "all (the default)": target([SIMULATION, RATS], shown_studies()),
        "simulation_study": target([SIMULATION]),
        "rat_study": target([RATS]),
        "extras": target([EXTRAS], UNSHOWN.studies),
    }
    fits = {name: [plan.size(name).seconds(), plan.needs(name).threads] for name in plan.scenarios}
    rows = {"studies": [*studies.items()], "targets": [*targets.items()]}  # lists keep their order
    return as_json({"cores": cores, "fits": fits} | rows)
