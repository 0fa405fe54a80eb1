"""The plan of `snakemake published`."""

import hashlib
from typing import Any

from .outputs import Output
from .params import as_json, relative_if_inside
from .plan import ASKED_AS, Plan
from .record import TABLES, RecordsPlan
from .scenarios import Scenario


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
