"""The two plans that serve the record: one draws from it, and one fits its runs again."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from fhnabc.errors import InputError
from fhnabc.settings import dividing_step

from ..mendeley import DOWNLOADS
from ..provenance import LOCAL_KEYS, portable
from ..record.files import Entry, Record
from . import PROJECT
from .configuration import Config, checked
from .observations import authors_file
from .outputs import Output
from .params import as_json, relative_if_inside
from .plan import ASKED_AS, Plan
from .scenarios import Scenario

# What the record holds beside runs, and the study that each is renewed with.
TABLES = {"timings": "timings", "checks": "recordings", "bands": "recordings"}
VERIFIED = "verified"  # the study of the runs that `verify` refits
_SAMPLE = {"runs": 4, "budget": 300_000}


@contextmanager
def _one_message() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error.cause}")


class RecordsPlan(Plan):
    """The record's config, in a folder inside the user's results.

    Every command reads the rules, so a fault of the record waits until a target needs it.
    """

    def __init__(self, users: Plan, folder: str) -> None:
        named = users.config.get("record")
        self.record = Record(Path(named).expanduser() if named else PROJECT / "data/record")
        self._entry, self._fault = cache(self.record.entry), ""
        local = {key: value for key, value in users.config.items() if key in LOCAL_KEYS}
        local["results"] = f"{users.results}/{folder}"
        config = users.config | local  # with which a new record begins
        try:
            if self.record.config_file.exists() or self.record.studies:
                config = self._with(local)
        except InputError as error:
            self._fault = error.cause
        super().__init__(config)
        self.start_file = users.start_file

    def _with(self, local: Config) -> Config:
        config = portable(self.record.config()) | local
        try:
            return checked(config)
        except InputError as error:
            raise InputError(f"In {self.record.config_file}: {error.cause}") from None

    def check_folder(self, wildcards: Any = None) -> list[str]:
        if self._fault:
            sys.exit(f"Error: {self._fault}")
        signs = [".started", *["runs"] * self.from_record]
        if any(Path(self.results, sign).exists() for sign in signs):
            sys.exit(
                f"Error: {self.results} holds a run of your own, which this would overwrite. Move "
                "it, or choose another folder with --config results=FOLDER."
            )
        return []

    def entry(self, study: str) -> Entry:
        self.check_folder()
        with _one_message():
            return self._entry(study)

    def is_recorded(self, study: str) -> bool:
        return self.record.file_of(study).exists()

    def recorded(self, study: str) -> list[Scenario]:
        """A study's scenarios that the record holds, which are all but missing recordings."""
        provenance, planned = self.entry(study)["provenance"], self.studies.get(study, [])
        held = [scenario for scenario in planned if scenario.name in provenance["runs"]]
        may_lack = len(planned) * (study in ASKED_AS)
        is_whole = len(provenance["runs"]) == len(held) >= len(planned) - may_lack
        if not (is_whole and all(self._is_as_recorded(s, provenance) for s in held)):
            whole = self.keeping.get(study) and self.keeping[study].part_of
            sys.exit(
                f"Error: the record's study {study} is not what {self.record.config_file} asks "
                f"for. Restore that file, or run: snakemake renew --config study={whole or study}"
            )
        return held

    def _is_as_recorded(self, scenario: Scenario, provenance: dict[str, Any]) -> bool:
        then, now = provenance["runs"][scenario.name]["settings"], scenario.settings(self.config)
        if "sim_step" in now:
            now["sim_step"] = dividing_step(then["obs_step"], now["sim_step"])
        if scenario.observation.labels:
            sources = ["recordings", "recording_defaults", "demo"]
        else:
            sources = ["simulation"] * (not scenario.observation.name.startswith("authors"))
        same_data = all(provenance["config"].get(k) == self.config.get(k) for k in sources)
        return same_data and all(then.get(k, v) == v for k, v in now.items() if v is not None)

    def absent_files(self, scenarios: list[Scenario]) -> list[str]:
        """The data that they need, and that could only be downloaded."""
        absent, data = set(), Path(self.config["data"])
        for observation in (scenario.observation for scenario in scenarios):
            if observation.download:
                if not self._was_at_hand(Path(observation.download).stem):
                    absent.add(observation.download)
            elif observation.name.startswith("authors"):
                file = Path(authors_file(self.config))
                if not (file.exists() or (data / DOWNLOADS / file.name).exists()):
                    absent.add(file.name)
            elif (
                observation.labels and observation.source and not Path(observation.source).exists()
            ):
                absent.add(observation.source)
        return sorted(absent)


class Published(RecordsPlan):
    """Its aggregates are unpacked from the record, so it fits and downloads nothing."""

    from_record = True

    def __init__(self, users: Plan) -> None:
        super().__init__(users, "published")

    def to_fetch(self, study: str) -> list[str]:
        return []

    def obtained(self, study: str) -> list[Scenario]:
        planned = self.studies.get(study, [])
        if study not in ASKED_AS or not planned:
            return planned
        runs = self.entry("checks" if study == "rats" else study)["provenance"]["runs"]
        return [scenario for scenario in planned if scenario.name in runs]

    def _absent_for(self, output: Output) -> list[str]:
        return self.absent_files(self.obtained(output.data_of))

    def can_make(self, output: Output) -> bool:
        return super().can_make(output) and not self._absent_for(output)

    def unpacked_from(self, wildcards: Any) -> str:
        if wildcards.study in TABLES:
            self.entry(wildcards.study)
        else:
            self.recorded(wildcards.study)
        return relative_if_inside(self.record.file_of(wildcards.study))

    def unpack_settings(self, wildcards: Any) -> str:
        """The checksum, since Snakemake overlooks a file that is replaced by an older one."""
        text = self.record.file_of(wildcards.study).read_bytes()
        return as_json({"sha256": hashlib.sha256(text).hexdigest()})

    def index_settings(self, *parts: str) -> str:
        shown = [output for output in self.outputs if output.part in parts]
        absent = {output.name: self._absent_for(output) for output in shown}
        return as_json({"absent": absent, "from_record": True})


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
        studies = [name for name, scenarios in self.studies.items() if scenarios]
        self._check_choice(["timings", *(name for name in studies if name != "rats")], "renew")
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
