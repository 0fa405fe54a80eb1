"""The `fhnabc` command. Heavy imports wait until BLAS's threads are limited."""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from ..runtime.process import collect_garbage_rarely, limit_blas_threads, messages
from ..runtime.shell import joined
from ._pipes import closable_output
from .flags import FITTING as FITTING
from .flags import READING as READING
from .flags import build_parser, with_flags

logger = logging.getLogger(__name__)


class _FlagFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return with_flags(super().format(record))


@closable_output()
def main(argv: Sequence[str] | None = None) -> None:
    limit_blas_threads()
    collect_garbage_rarely()
    handler = logging.StreamHandler()
    handler.setFormatter(_FlagFormatter())
    with messages(handler):
        arguments = build_parser().parse_args(argv)
        if arguments.command == "init":
            from .example import write_example
            from .scaffold import lay_out

            lay_out(arguments.folder)
            if not (sheet := Path(arguments.folder, "cells.tsv")).exists():
                write_example(str(sheet), with_rest=False)
            return
        if arguments.command == "example":
            from .example import write_example

            write_example(arguments.file, arguments.with_rest, arguments.steps)
            return
        from .commands import check_recording, export_run, fit_recording, report_run

        if arguments.command == "fit":
            fit_recording(arguments, joined(["fhnabc", *(sys.argv[1:] if argv is None else argv)]))
        elif arguments.command == "check":
            check_recording(arguments)
        elif arguments.command == "export":
            export_run(arguments)
        else:
            report_run(arguments)
