"""What the reports hold, and what the verdicts rest on."""

import hashlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fhnabc.runtime.storage import read_metadata

from ..verdicts.published import read_published
from ..verdicts.shown import SHOWN
from ..verdicts.unshown import UNSHOWN
from .configuration import observed_path
from .params import FIT_SCRIPT, SCRIPTS, as_json
from .plan import Plan


def verdict_file(plan: Plan, study: str) -> str:
    return f"{plan.results}/verdicts/{study}.parquet"


def made_so_far(plan: Plan, files: list[str]) -> list[str]:
    if not (made := [file for file in files if Path(file).exists()]):
        sys.exit(
            f"Error: {plan.results} holds no figure or table to report. Make one first, or give "
            "the config with which you made them."
        )
    return made


def _basis(plan: Plan, study: str) -> str:
    """It changes when the study's fits would have to run again."""
    fits = [[s.name, s.settings(plan.config)] for s in plan.studies.get(study, [])]
    code = [plan.fit_code(s.name) for s in plan.studies.get(study, [])] or plan.code(FIT_SCRIPT)
    basis = [fits, observed_path(plan.config), code]
    return hashlib.sha256(as_json(basis).encode()).hexdigest()


def verdict_settings(plan: Plan, study: str) -> str:
    config = plan.config | ({"observation": "simulated"} if study == "paths" else {})
    path = {"observation": config["observation"], "path": observed_path(config)}
    return as_json(path | {"basis": _basis(plan, study)})


def _comes_free(plan: Plan, study: str) -> bool:
    """Its verdicts are there, and need neither new fits nor downloads of their own."""
    if study == "channels" and set(plan.to_fetch("channels")) - set(plan.to_fetch("rats")):
        return False
    with suppress(OSError, KeyError, ValueError):  # absent, damaged, or of an earlier release
        file = Path(verdict_file(plan, study))
        # Or its fits rerun.
        is_newer = file.stat().st_mtime > (SCRIPTS / FIT_SCRIPT).stat().st_mtime
        return is_newer and read_metadata(file)["basis"] == _basis(plan, study)
    return False


def shown_studies() -> set[str]:
    """Those that the default target judges."""
    return {*read_published()["study"], *SHOWN.studies}


def reported_studies(plan: Plan, targets: Iterable[str]) -> list[str]:
    """Those of the targets, and those of earlier runs that still hold."""
    names = {Path(target).stem for target in targets}
    shown, asked = shown_studies(), set()
    if extras := any(name.endswith("extras") for name in names):  # a module may rename it
        asked |= set(UNSHOWN.studies)
    if not extras or names & {"all", "reproduction"}:
        asked |= shown
    studies = sorted({*shown, *UNSHOWN.studies})
    if plan.from_record:
        return [study for study in studies if study in shown or plan.is_recorded(study)]
    return [study for study in studies if study in asked or _comes_free(plan, study)]
