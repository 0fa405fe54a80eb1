"""Where a figure's or table's files lie."""

from dataclasses import dataclass

SIMULATION, RATS, EXTRAS, SINGLE = "Simulation study", "Rat study", "Extras", "Single recordings"
FIGURE_FORMATS, TABLE_FORMATS = ("pdf", "png"), ("parquet", "csv", "tex", "md", "html")


def kind_of(name: str) -> str:
    """Return the folder of an output's script, and of its files."""
    return "tables" if "table" in name.split("_")[0] else "figures"


@dataclass(frozen=True)
class Output:
    name: str  # of its script and its files
    part: str
    study: str = ""  # set where it shows recordings
    recording: str = ""  # set where it shows one recording, for the target fit_<name>
    folder: str = ""  # of such an output: the recording's name, or that of its stand-in
    data_of: str = ""  # the study whose very data it shows, which the record does not hold

    @property
    def rule(self) -> str:
        return self.name.split("_")[0]

    def files(self, results: str) -> dict[str, str]:
        kind = kind_of(self.name)
        stem = f"{'extras' if self.part == EXTRAS else kind}/{self.name}"
        if self.recording:
            stem = f"fits/{self.folder}/{self.name.split('_')[-1]}"
        formats = TABLE_FORMATS if kind == "tables" else FIGURE_FORMATS
        return {ending: f"{results}/{stem}.{ending}" for ending in formats}
