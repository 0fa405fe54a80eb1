"""What Snakemake was asked to do, which it tells a workflow in no public way but its arguments."""

import re
import sys
from itertools import pairwise

_ONLY_LOOKS = re.compile(
    r"-[fFkp]*n\w*|-[lSD]|--(dry.*|lint|list.*|report|(detailed-)?summary|\w*dag|\w+graph)"
)
# Their values may be words such as "all".
_WITH_A_VALUE = re.compile(r"-[cjqd]|--((local-)?cores|jobs|quiet|directory|(workflow-)?profile)")


def _options() -> list[str]:
    return [word.partition("=")[0] for word in sys.argv[1:]]


def is_a_job() -> bool:
    """Whether this Snakemake runs one job for another, as on a cluster's node."""
    return "--target-jobs" in _options()


def only_looks() -> bool:
    """Whether it changes no result, as in a dry run. In doubt, it is taken to change them."""
    return any(map(_ONLY_LOOKS.fullmatch, _options())) and "--report-after-run" not in _options()


def possible_targets() -> list[str]:
    return [word for before, word in pairwise(sys.argv) if not _WITH_A_VALUE.fullmatch(before)]
