"""A figure or table: its rule, its script and its files."""

from dataclasses import dataclass
from typing import Any

from .scenarios import Scenario

SIMULATION, RATS, EXTRAS = "Simulation study", "Rat study", "Extras"
FIGURE_FORMATS, TABLE_FORMATS = ("pdf", "png"), ("parquet", "csv", "tex", "md", "html")


def _filled_in(values: dict[str, Any], scenarios: list[Scenario]) -> dict[str, Any]:
    return {key: value(scenarios) if callable(value) else value for key, value in values.items()}


@dataclass(frozen=True)
class Output:
    """An input or a setting may be a function of the scenarios of `study` that can be had."""

    name: str  # of its script and its files
    part: str
    inputs: dict[str, Any]
    settings: dict[str, Any]
    recording: str = ""  # set where it shows one recording, for the target fit_<name>
    folder: str = ""  # of such an output: the recording's name, or that of its stand-in
    study: str = ""  # set where it shows recordings

    def inputs_for(self, scenarios: list[Scenario]) -> dict[str, Any]:
        return _filled_in(self.inputs, scenarios)

    def settings_for(self, scenarios: list[Scenario]) -> dict[str, Any]:
        return _filled_in(self.settings, scenarios)

    @property
    def is_table(self) -> bool:
        return "table" in self.name.split("_")[0]

    @property
    def kind(self) -> str:
        return "tables" if self.is_table else "figures"

    @property
    def script(self) -> str:
        return f"{self.kind}/{self.name}.py"

    @property
    def rule(self) -> str:
        number = self.name.split("_")[0]
        return f"{number}_of_{self.recording}" if self.recording else number

    def files(self, results: str) -> dict[str, str]:
        if self.recording:
            stem = f"fits/{self.folder}/{self.name.split('_')[-1]}"
        elif self.part == EXTRAS:
            stem = f"extras/{self.name}"
        else:
            stem = f"{self.kind}/{self.name}"
        formats = TABLE_FORMATS if self.is_table else FIGURE_FORMATS
        return {ending: f"{results}/{stem}.{ending}" for ending in formats}
