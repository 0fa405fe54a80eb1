"""The studies and outputs that workflow/rules declares, as the rules need them."""

import hashlib
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from fhnabc._models import model_for
from fhnabc.errors import InputError
from fhnabc.results._record import RUN_FILES
from fhnabc.results.provenance import _options_of

from ..cost import FitSize
from ..job import ORIGIN_FILE
from ..mendeley import DOWNLOADS, checksum_at_hand, first_checksum_file, is_at_hand
from ..verdicts.published import MEAN_TOLERANCE, recording_means
from .configuration import Config, checked
from .doubts import truth_outside
from .keeping import Keeping
from .observations import Observation
from .outputs import Output
from .params import FIT_SCRIPT, SCRIPTS, as_json, contents_of, particle_code
from .resources import Needs, fit_needs, fit_size
from .scenarios import Scenario

_CHECKED_IF_OWN = ("units", "thin", "center", "sim_step", "burn_in", "least_bandwidth")
_TURNS = 1000  # the repeats that their priority tells apart
# The studies that can do without some of their recordings, and the study that asks for those.
ASKED_AS = {"rats": "rats", "recordings": "rats", "channels": "channels", "sim_steps": "sim_steps"}


class Plan:
    """A config, and the folder for its results. Those of record.py serve the record."""

    from_record = False
    own_file = ""  # that defines the model, where that is not the paper's

    def __init__(self, config: Config) -> None:
        try:
            self.config = checked(config)
        except InputError as error:
            sys.exit(f"Error in the config: {error}")
        self.results = self.config["results"] = str(Path(self.config["results"]))
        self.start_file = f"{self.results}/.started"  # written anew by every run
        self.studies: dict[str, list[Scenario]] = {}
        self.keeping: dict[str, Keeping] = {}
        self.scenarios: dict[str, Scenario] = {}
        self.observations: dict[str, Observation] = {}
        self.outputs: list[Output] = []
        self.to_run: set[str] = set()  # scenarios
        self.missing: dict[str, dict[str, str]] = {}  # why, by the study that asked and the file
        self._was_at_hand = cache(partial(is_at_hand, data=Path(self.config["data"])))

    def study(self, name: str, scenarios: list[Scenario], **keeping: Any) -> dict[str, str]:
        """Declare the runs that a study compares. Returns the files of their aggregate."""
        self.studies[name], self.keeping[name] = scenarios, Keeping(**keeping)
        self.scenarios |= {scenario.name: scenario for scenario in scenarios}
        self.observations |= {s.observation.name: s.observation for s in scenarios}
        return self.aggregate(name)

    def files_of(
        self, *parts: str, recording: str | None = None, of_recordings: bool | None = None
    ) -> list[str]:
        chosen = [o for o in self.outputs if o.part in parts or o.recording == recording]
        chosen = [o for o in chosen if of_recordings in (None, bool(o.study)) and self.can_make(o)]
        return [file for output in chosen for file in output.files(self.results).values()]

    def can_make(self, output: Output) -> bool:
        return not self.has_nothing(output.study)

    def check_folder(self, wildcards: Any = None) -> list[str]:
        """An input function, so that it can refuse before Snakemake deletes a job's outputs."""
        return []

    def is_recorded(self, study: str) -> bool:
        return False

    def missing_labels(self, study: str) -> list[str]:
        obtained = self.obtained(study)
        lost = [scenario for scenario in self.studies.get(study, []) if scenario not in obtained]
        return list(dict.fromkeys(scenario.observation.labels["label"] for scenario in lost))

    def to_fetch(self, study: str) -> list[str]:
        files = {scenario.observation.download for scenario in self.studies[study]} - {""}
        return sorted(file for file in files if not self._was_at_hand(Path(file).stem))

    def missing_file(self, study: str) -> str:
        return f"{self.results}/{DOWNLOADS}/missing/{study}.json"

    def note_missing(self, study: str) -> None:
        self.missing[study] = json.loads(Path(self.missing_file(study)).read_bytes())

    def obtained(self, study: str) -> list[Scenario]:
        missing = self.missing.get(ASKED_AS.get(study, ""), {})
        return [s for s in self.studies.get(study, []) if s.observation.download not in missing]

    def has_nothing(self, study: str) -> bool:
        return bool(self.studies.get(study)) and not self.obtained(study)

    def observation(self, wildcards: Any) -> Observation:
        return self.observations[wildcards.observation]

    def code(self, script: str, fitting: dict[str, Any] | None = None) -> str:
        """The fingerprint of a job that makes or fits a series with those settings."""
        fitting = fitting or {}
        method = {key: fitting[key] for key in ("sampler", "refine") if key in fitting}
        options = _options_of(model_for(fitting.get("units")), **method)
        return particle_code(script, *options)

    def replacement_of(self, download: str) -> str:
        """Return its checksum, unless that is still the first one, which no plan can foresee."""
        first = first_checksum_file(Path(self.results, DOWNLOADS, download))
        now = first.exists() and checksum_at_hand(download, Path(self.config["data"]))
        return now if now and now != first.read_text("utf-8") else ""

    def contents(self, source: str) -> str:
        """Return what changes if the user replaces the file that a series is made from."""
        if Path(source).parent == Path(self.results, DOWNLOADS):
            return self.replacement_of(Path(source).name)
        is_made = Path(source).parent == Path(self.observation_file("any")).parent
        return contents_of(Path(source)) if source and not is_made else ""

    def observation_code(self, wildcards: Any) -> str:
        observation = self.observation(wildcards)
        return self.code(observation.script, {"units": observation.fitting.get("units")})

    def fit_code(self, name: str) -> str:
        return self.code(FIT_SCRIPT, self.scenarios[name].settings(self.config))

    def notes(self, truth: list[float], priors: Iterable[str]) -> list[str]:
        """What stands under an output that shows posteriors under those priors beside the truth."""
        return truth_outside(self.config, truth, priors)

    def observation_settings(self, wildcards: Any) -> str:
        """How to make it, and what checking it needs."""
        observation = self.observation(wildcards)
        given = self.config["sampler"] | observation.fitting
        check = {"span_factor": given["span_factor"]}
        check |= {key: given[key] for key in _CHECKED_IF_OWN if key in observation.fitting}
        if observation.estimated_units:  # their ranges are checked with the data
            check["prior"] = self.config["priors"][given["prior"]]
        settings = {"check": check, "usual_step": given["sim_step"]}
        mean = recording_means().get(observation.labels.get("dataset", ""))
        if mean and observation.labels["channel"] == 1:
            settings["published_mean"] = [mean, MEAN_TOLERANCE]
        return as_json({"recipe": observation.recipe} | settings)

    def observation_file(self, name: str) -> str:
        return f"{self.results}/observations/{name}.parquet"

    def observation_files(self, study: str) -> list[str]:
        names = dict.fromkeys(s.observation.name for s in self.studies[study])
        return [self.observation_file(name) for name in names]

    def series_file(self, wildcards: Any) -> str:
        if wildcards.scenario not in self.scenarios:
            sys.exit(f"Error: the config has no scenario {wildcards.scenario}. Check the target.")
        return self.observation_file(self.scenarios[wildcards.scenario].observation.name)

    def fit_settings(self, wildcards: Any) -> str:
        return as_json(self.scenarios[wildcards.scenario].settings(self.config))

    def needs(self, name: str, attempt: int = 1) -> Needs:
        scenario = self.scenarios[name]
        series = self.observation_file(scenario.observation.name)
        needs = fit_needs(self.config, scenario, series, attempt)
        # Timed runs are all as urgent as their longest, and go repeat by repeat: they take turns.
        urgency = max(needs.priority, self._timed_urgency.get(scenario.name, 0))
        return replace(needs, priority=_TURNS * urgency + max(0, _TURNS - scenario.repeat))

    def size(self, name: str) -> FitSize:
        scenario = self.scenarios[name]
        return fit_size(self.config, scenario, self.observation_file(scenario.observation.name))

    def priority(self, wildcards: Any) -> int:
        """Snakemake asks this of the fits that it is going to run, and of no others."""
        self.to_run.add(wildcards.scenario)
        return self.needs(wildcards.scenario).priority

    def is_of_calibration(self, wildcards: Any) -> bool:
        return self.scenarios[wildcards.scenario].is_of_calibration

    def basis(self, name: str) -> str:
        """It changes when Snakemake would fit the scenario again. A run keeps it in its origin."""
        scenario = self.scenarios[name]
        observation = replace(scenario.observation, labels={})
        is_simulated = not (scenario.observation.labels or name.startswith("authors"))
        data = [asdict(observation), self.config["simulation"] if is_simulated else None]
        data += [self.contents(observation.source)]
        code = [self.fit_code(name), self.code(observation.script)]
        basis = as_json([scenario.settings(self.config), data, code])
        return hashlib.sha256(basis.encode()).hexdigest()

    def is_done(self, name: str) -> bool:
        folder, observation = Path(self.results, "runs", name), self.scenarios[name].observation
        with suppress(OSError, ValueError):
            ended = min((folder / file).stat().st_mtime for file in RUN_FILES)
            sources = [SCRIPTS / FIT_SCRIPT, *map(Path, filter(None, [observation.source]))]
            if all(source.stat().st_mtime <= ended for source in sources):
                origin = json.loads((folder / ORIGIN_FILE).read_bytes())
                return origin.get("basis") == self.basis(name)
        return False

    @cached_property
    def _timed_urgency(self) -> dict[str, int]:
        urgency: dict[str, int] = {}
        for name, scenarios in self.studies.items():
            for budget in {s.budget for s in scenarios if self.keeping[name].timed}:
                peers = [s for s in scenarios if s.budget == budget]
                most = max(fit_needs(self.config, s, "", 1).priority for s in peers)
                urgency |= {s.name: max(most, urgency.get(s.name, 0)) for s in peers}
        return urgency

    def earlier_turn(self, wildcards: Any) -> list[str]:
        """The files that a fit waits for. Only a refit waits, since waiting leaves cores idle."""
        return []

    def runs(self, study: str) -> list[str]:
        return [f"{self.results}/runs/{s.name}" for s in self.obtained(study)]

    def labels(self, study: str) -> str:
        return as_json([scenario.labels() for scenario in self.obtained(study)])

    def aggregate(self, study: str) -> dict[str, str]:
        folder = f"{self.results}/aggregates/{study}"
        return {table: f"{folder}/{table}.parquet" for table in ("history", "particles")}
