"""The plan of `snakemake verify` and `snakemake renew`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .params import as_json
from .plan import Plan
from .record import TABLES, RecordsPlan
from .scenarios import Scenario

VERIFIED = "verified"  # the study of the runs that `verify` refits
_SAMPLE = {"runs": 4, "budget": 300_000}


class Refit(RecordsPlan):
    """Fits for `verify` and `renew`. Each study has its own folder, and so its own times."""

    def __init__(self, users: Plan) -> None:
        self.chosen = users.config.get("study", "")
        super().__init__(users, f"refit/{self.chosen or 'sample'}")
        self._sample = ({} if self.chosen else _SAMPLE) | self.config.get("verify", {})

    def study(self, name: str, scenarios: list[Scenario], **keeping: Any) -> dict[str, str]:
        """A cluster's job knows only the scenarios that are declared as the rules are read."""
        self.scenarios |= {short.name: short for short in map(self._shortened, scenarios)}
        return super().study(name, scenarios, **keeping)

    def _shortened(self, scenario: Scenario) -> Scenario:
        """Up to its budget a run is the same whatever that is, unless a refinement follows."""
        budget = min(scenario.budget, self._sample.get("budget", scenario.budget))
        is_refined = scenario.sampler.get("refine") or scenario.observation.is_beyond_paper
        return scenario if is_refined else replace(scenario, budget=budget)

    def earlier_turn(self, wildcards: Any) -> list[str]:
        if self.chosen not in self.keeping or not self.keeping[self.chosen].timed:
            return []
        own, timed = self.scenarios[wildcards.scenario], self.studies[self.chosen]
        earlier = [s for s in timed if s.repeat == own.repeat - 1] if own in timed else []
        return [f"{self.results}/runs/{scenario.name}/iterations.parquet" for scenario in earlier]

    def _check_choice(self, choices: list[str], verb: str) -> None:
        self.check_folder()
        if self.chosen not in choices:
            sys.exit(
                f"Error: choose the study to {verb}, with --config study=NAME. The choices are "
                f"{', '.join(choices) or 'none, as the record is empty'}."
            )

    def to_verify(self) -> tuple[list[dict[str, str]], dict[str, list[str]]]:
        """Declare the runs to refit. Returns each with its place in the record, and what is left.

        A study that is asked for downloads its data, and the sample takes those that are at hand.
        """
        studies = [study for study in self.record.studies if study not in TABLES]
        if self.chosen or not studies:
            self._check_choice(studies, "verify")
        whole = [s for s in studies if s in self.keeping and not self.keeping[s].part_of]
        runs, scenarios, left_out = {}, {}, {}
        for study in [self.chosen] if self.chosen else whole:
            held = sorted(self.recorded(study), key=lambda scenario: scenario.repeat)
            if not self.chosen and (absent := self.absent_files(held)):
                left_out[study] = absent
                held = [scenario for scenario in held if not self.absent_files([scenario])]
            is_whole = self.keeping[study].drawn == "ranks"  # only their ends are recorded
            for scenario in held[: self._sample.get("runs")]:
                refit = scenario if is_whole else self._shortened(scenario)
                scenarios[refit.name] = refit
                runs[study, scenario.name] = {"recorded": scenario.name, "refit": refit.name}
        super().study(VERIFIED, list(scenarios.values()))
        return [run | {"study": study} for (study, _), run in runs.items()], left_out

    def verify_inputs(self, wildcards: Any) -> str:
        self.to_verify()
        return self.aggregate(VERIFIED)["history"]

    def verify_settings(self, wildcards: Any) -> str:
        runs, left_out = self.to_verify()
        folders = {"data": self.config["data"], "record": str(self.record.folder)}
        return as_json({"runs": runs, "left_out": left_out} | folders)

    def renew_inputs(self, await_recordings: Callable[[str], Any]) -> list[str]:
        """A part is renewed only with its whole, so that a figure shows its table's runs."""
        whole = [name for name, own in self.keeping.items() if not own.part_of and name != "rats"]
        self._check_choice([*filter(self.studies.get, whole), "timings"], "renew")
        await_recordings(self.chosen)
        return [file for files in self.renewed().values() for file in files]

    def renewed(self) -> dict[str, list[str]]:
        """The files of the chosen study, of its parts, and of what is measured on it."""
        files = {
            name: list(self.aggregate(name).values())
            for name, keeping in self.keeping.items()
            if self.chosen in (name, keeping.part_of) and self._was_fitted(name)
        }
        tables = [name for name, study in TABLES.items() if study == self.chosen]
        if not files and self.chosen != "timings":
            return {}
        return files | {name: [f"{self.results}/aggregates/{name}.parquet"] for name in tables}

    def _was_fitted(self, study: str) -> bool:
        return any(scenario in self.obtained(self.chosen) for scenario in self.studies[study])

    def renew_settings(self, wildcards: Any) -> str:
        keeping = {name: vars(self.keeping[name]) for name in self.renewed() if name not in TABLES}
        lost = [
            s.name for s in self.studies.get(self.chosen, []) if s not in self.obtained(self.chosen)
        ]
        settings = {"study": self.chosen, "files": self.renewed(), "keeping": keeping, "lost": lost}
        return as_json(settings | {"folder": self.results, "record": str(self.record.folder)})
