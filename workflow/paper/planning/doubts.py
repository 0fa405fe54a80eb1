"""What a valid config may not mean as it stands. Earlier releases ran it, so it is not refused."""

from collections.abc import Iterable, Iterator

from fhnabc.priors import PRIORS, prior_from

from ..labels import SYMBOLS, listed
from .configuration import Config, observed_path, recording_options

_SHIPPED_FOR_STEPS = "1554"  # it stays in a config whose user has replaced the recordings


def truth_outside(config: Config, truth: list[float], priors: Iterable[str]) -> list[str]:
    """A sentence for each of those priors that rules out the true theta."""
    sentences = []
    for name in priors:
        ranges = zip(
            SYMBOLS.values(), truth, *prior_from(config["priors"][name]).bounds, strict=True
        )
        outside = [
            f"{symbol} = {true:g} (allowed: {low:g} to {high:g})"
            for symbol, true, low, high in ranges
            if not low <= true <= high
        ]
        if outside:
            sentences.append(f"The prior {name} rules out the true {listed(outside)}.")
    return sentences


def doubts(config: Config) -> Iterator[str]:
    simulated_under = dict.fromkeys(["uniform", *config["compared_priors"]])
    ruled_out = truth_outside(config, observed_path(config)["theta"], simulated_under)
    if config["paths"]:  # which are simulated, whatever the observation is
        ruled_out += truth_outside(config, config["simulation"]["theta"], ["uniform"])
    for sentence in dict.fromkeys(ruled_out):
        yield (
            f"{sentence} No fit under it can find the truth. Widen it in `priors`, or change "
            "`simulation.theta`."
        )
    entries = [{}, *config["recordings"]]
    used = {*simulated_under, *(recording_options(config, entry)["prior"] for entry in entries)}
    for name, prior in config["priors"].items():
        if name not in used and prior != PRIORS.get(name):
            yield (
                f"No fit uses the prior {name}. Add it to `compared_priors`, or name it as a "
                "recording's `prior`."
            )
    known = {_SHIPPED_FOR_STEPS, *(entry["name"] for entry in config["recordings"])}
    for name in config["extras"]["sim_steps"]["recordings"]:
        if name not in known:
            yield f"`extras.sim_steps.recordings` has {name}, which is no name in `recordings`."
