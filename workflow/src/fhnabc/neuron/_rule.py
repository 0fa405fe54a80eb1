"""When a neuron counts as predicted. docs/neuron.md states the same rule."""

FITTED, WITHHELD, SET_ASIDE = "fitted", "withheld", "set aside"  # the roles of a sweep

FEW_SPIKES = 2  # by which any count may be off
COUNT, RAMP_COUNT, RAMP_LATENCY = 0.15, 0.2, 0.15  # shares of the cell's value
MOST_COUNTS = 0.8  # the share of the counts that must be right
VOLTAGE = 3  # mV, as a root mean square over a silent sweep's pieces
SPIKE = 0.05  # of its height, as a root mean square over the mean spike
SAME_SHARE, SAME_THRESHOLD = 0.05, 1  # by which a property may lie beyond the paths; the latter mV


def is_right(count: float, true: float, share: float = COUNT) -> bool:
    return bool(abs(count - true) <= max(FEW_SPIKES, share * true))


def are_most(right: int, among: int) -> bool:
    return right >= MOST_COUNTS * among - 1e-9
