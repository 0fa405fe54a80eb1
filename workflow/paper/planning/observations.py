"""The series that are fitted: cuts of the simulation study's path, and recordings."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fhnabc._models import model_for
from fhnabc.recordings.options import OPTIONS, Options
from fhnabc.settings import CHOICES, Settings

from ..mendeley import DOWNLOADS, dropped_files, is_at_hand
from .configuration import Config, recording_options

_FITTING = ["thin", *(setting.name for setting in fields(Settings) if setting.name not in OPTIONS)]


@dataclass(frozen=True)
class Observation:
    name: str  # its file's stem; it starts with the kind of source
    step: float | None  # these two may be unknown for a user's file until it is read
    duration: float | None
    source: str = ""  # the file that it is made from, if any
    recipe: dict[str, Any] = field(default_factory=dict)  # how it is made from that
    fitting: dict[str, Any] = field(default_factory=dict)  # settings that come with it
    labels: dict[str, Any] = field(default_factory=dict)  # columns in the aggregates
    download: str = ""  # the rat dataset's file that it needs, unless the user has brought that

    @property
    def estimated_units(self) -> frozenset[str]:
        """Which of its units its model estimates."""
        return model_for(self.fitting.get("units")).estimated_units

    @property
    def is_beyond_paper(self) -> bool:
        method = {key: getattr(Settings, key) for key in ("refine", "sampler", "populations")}
        is_papers = all(self.fitting.get(key, usual) == usual for key, usual in method.items())
        return bool(self.estimated_units) or not is_papers

    @property
    def folder(self) -> str:
        """Of a recording's own outputs: its name, or that of its stand-in."""
        return self.name.removeprefix("recording_")

    @property
    def script(self) -> str:
        kind = "recording" if self.name.startswith("recording_") else "cut"
        return f"data/{kind if self.source else 'stand_in'}.py"


def path_file(config: Config) -> str:
    return f"{config['results']}/observations/{config['observation']}.parquet"


def authors_file(config: Config) -> str:
    """A copy in the data folder, or else the download."""
    for name in ("authors_observation.txt", "data_Delta0.02.txt"):
        for path in dropped_files(Path(config["data"]), name):
            return str(path)
    return f"{config['results']}/{DOWNLOADS}/authors_observation.txt"


def grid_point(config: Config, duration: float, step: float) -> Observation:
    name = f"{config['observation']}_T{duration:g}_dt{step:g}"
    recipe = {"obs_step": step, "duration": duration}
    return Observation(name, step, duration, path_file(config), recipe)


def _stand_in(config: Config, dataset: int | None) -> tuple[int, list[float]] | None:
    """Only the demo has stand-ins, and only for recordings that are not at hand."""
    for number, stand_in in enumerate(config.get("demo", {}).get("stand_ins", []), start=1):
        if stand_in["dataset"] == dataset and not is_at_hand(
            f"{dataset:04d}", Path(config["data"])
        ):
            return number, stand_in["theta"]
    return None


def _as_in_the_paper(recipe: dict[str, Any], fitting: dict[str, Any]) -> bool:
    papers = Options(recipe["channel"], obs_step=Settings.obs_step)
    keys = (*CHOICES, "burn_in", "refine", "least_bandwidth", "populations")
    method = {key: fitting[key] for key in keys if key in fitting}
    unthinned = fitting.get("thin", 1) == 1
    return unthinned and Options(**recipe) == papers and Settings(**method) == Settings()


def recording(config: Config, entry: dict[str, Any]) -> Observation:
    options = {"channel": 1} | recording_options(config, entry)
    if (dataset := options.get("dataset")) is not None:
        options.setdefault("obs_step", Settings.obs_step)
    step = options.get("obs_step")
    recipe = {key: options[key] for key in OPTIONS if key in options}
    fitting = {key: options[key] for key in _FITTING if key in options}
    labels = {
        "label": options.get("label", options["name"]),
        "group": options.get("group", "ungrouped"),
        "channel": options["channel"],
        "stand_in": False,
    }
    if stand_in := _stand_in(config, dataset):
        (number, theta), duration = stand_in, config["demo"]["duration"]
        recipe = {"theta": theta, "obs_step": step, "duration": duration}
        recipe["seed"] = 10 * number + options["channel"]
        labels |= {"label": f"simulated stand-in {number}", "stand_in": True}
        name = f"simulated_stand-in_{number}_{options['channel']}"
        return Observation(name, step, duration, "", recipe, fitting, labels)

    source, duration, download = options.get("file", ""), options.get("duration"), ""
    if dataset is not None:
        dropped = dropped_files(Path(config["data"]), file := f"{dataset:04d}.mat")
        source = str(dropped[0]) if dropped else f"{config['results']}/{DOWNLOADS}/{file}"
        duration, download = duration or 250, "" if dropped else file
        if _as_in_the_paper(recipe, fitting):
            labels["dataset"] = f"{dataset:04d}"  # which makes it comparable with the paper
    name = f"recording_{options['name']}"
    return Observation(name, step, duration, source, recipe, fitting, labels, download)
