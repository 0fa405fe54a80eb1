"""What Snakemake was asked to do, which it tells a workflow in no public way but its arguments."""

import io
import sys
from argparse import Namespace
from contextlib import redirect_stderr, suppress
from functools import cache

from snakemake.cli import get_argument_parser

# The options with which Snakemake runs no job and deletes no result, as its parser names them.
_LOOKING = (
    *("dryrun", "lint", "summary", "detailed_summary", "print_compilation"),
    *("dag", "d3dag", "rulegraph", "filegraph", "archive", "containerize"),
    *("list_rules", "list_target_rules", "list_changes", "list_untracked", "list_conda_envs"),
    *("list_input_changes", "list_params_changes", "conda_create_envs_only"),
)


@cache
def _parsed(words: tuple[str, ...]) -> Namespace:
    """A program that calls Snakemake's API has arguments of its own, which may not parse."""
    parser = get_argument_parser()
    with suppress(SystemExit), redirect_stderr(io.StringIO()):
        return parser.parse_known_args(list(words))[0]
    return parser.parse_args([])


def _options() -> Namespace:
    return _parsed(tuple(sys.argv[1:]))


def is_a_job() -> bool:
    """Whether this Snakemake runs one job for another, as on a cluster's node."""
    return bool(_options().target_jobs)


def only_reports() -> bool:
    return bool(_options().report or _options().reporter) and not _options().report_after_run


def only_looks() -> bool:
    """Whether it changes no result, as in a dry run. In doubt, it is taken to change them."""
    options = _options()
    is_dry = options.executor == "dryrun" or any(getattr(options, name) for name in _LOOKING)
    return is_dry or only_reports() or targets() == ["plan"]


def targets() -> list[str]:
    """With those of `--forcerun` and `--until`, which Snakemake takes as targets too."""
    options = _options()
    return [*options.targets, *(options.forcerun or []), *(options.until or [])]
