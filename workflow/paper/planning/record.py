"""What the two plans of the record share: published.py draws from it, and refit.py fits anew."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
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
from .plan import ASKED_AS, Plan
from .scenarios import Scenario

# What the record holds beside runs, and the study that each is renewed with.
TABLES = {"timings": "timings", "checks": "recordings", "bands": "recordings"}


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
