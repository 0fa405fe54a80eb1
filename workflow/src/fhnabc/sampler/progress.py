"""A bar on a terminal, and one line per iteration anywhere else."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from .population import Population, State

logger = logging.getLogger(__name__)


def _size(population: Population) -> str:
    ess, uncapped = round(population.ess), round(population.ess_uncapped)
    return f"ESS {ess}" + f" ({uncapped} uncapped)" * (uncapped != ess)


def _describe(state: State) -> str:
    last = state.populations[-1]
    return (
        f"iteration {len(state.populations):2d}: threshold {last.threshold:.4g}, "
        f"{state.simulations:,} simulations, {last.accepted / last.simulations:.2%} accepted, "
        f"{_size(last)}, {sum(p.seconds for p in state.populations):.1f} s"
    )


def _describe_round(state: State) -> str:
    spent = state.populations + state.rounds
    return (
        f"refinement {len(state.rounds)}: {sum(p.simulations for p in spent):,} simulations, "
        f"{_size(spent[-1])}, {sum(p.seconds for p in spent):.1f} s"
    )


def _log(state: State) -> None:
    if state.rounds:
        logger.info("%s", _describe_round(state))
    elif state.unfinished is None:
        logger.info("%s", _describe(state))


@contextmanager
def reporter(start: State, budget: int, bar: bool) -> Iterator[Callable[[State], None]]:
    """With a `budget` of 0 the bar only counts, for a sampler that cannot know its end."""
    if not (bar and sys.stderr.isatty()):
        yield _log
        return
    with tqdm(total=budget, initial=start.simulations, unit=" sim", unit_scale=True) as meter:

        def advance(state: State) -> None:
            if (current := state.unfinished) is None:
                done = state.simulations
            else:
                done = state.simulations + current.simulations
                number = len(state.populations) + 1
                note = f"iteration {number}, threshold {current.threshold:.3g}, {len(current)} kept"
                meter.set_postfix_str(note, refresh=False)
            meter.total = budget and max(budget, done)  # the last iteration runs past the budget
            meter.update(done - meter.n)

        yield advance
