"""The pictures of a neuron's fit. The cell is black, and the model is blue."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from ..assessment.plots import BLUE, GREY, ORANGE
from ..series._window import outline
from ._prediction import Answer, Prediction
from ._protocols import STEPS
from ._rule import FITTED, SET_ASIDE, WITHHELD
from ._stimulus import kept_part

_MOST_POINTS = 4000
_MISSED = "#A84600"
_MARKS: dict[str, dict] = {
    FITTED: {"marker": "s", "color": ORANGE, "markersize": 6},
    WITHHELD: {"marker": "o", "color": "black", "markerfacecolor": "none", "markersize": 5},
    SET_ASIDE: {"marker": "x", "color": GREY, "markersize": 4},
}


def spread(answers: Sequence[Answer], most: int) -> list[Answer]:
    places = np.linspace(0, len(answers) - 1, max(min(most, len(answers)), 0)).round()
    return [answers[int(k)] for k in places]


def to_show(prediction: Prediction, role: str, most: int) -> list[Answer]:
    """Choose a sweep of each protocol, then some that are missed, and then an even spread."""
    answers = prediction.of_role(role)
    of_protocols = {a.trial.protocol: a for a in sorted(answers, key=lambda a: not a.is_right)}
    chosen = list(of_protocols.values())[:most]
    missed = [answer for answer in answers if not (answer.is_right or answer in chosen)]
    chosen += spread(missed, min(most // 2, most - len(chosen)))
    chosen += spread([answer for answer in answers if answer not in chosen], most - len(chosen))
    return sorted(chosen, key=lambda answer: answer.trial.number)


def draw_sweep(figure: Figure, place: SubplotSpec, answer: Answer) -> None:
    """Draw the current, the cell and the model. A silent cell and its model share their axes."""
    trial, sweep = answer.trial, answer.trial.sweep
    grid = place.subgridspec(3, 1, height_ratios=[1, 4, 4], hspace=0.15)
    above = figure.add_subplot(grid[0])
    cell = model = figure.add_subplot(grid[1:] if answer.is_silent else grid[1], sharex=above)
    if not answer.is_silent:
        model = figure.add_subplot(grid[2], sharex=above, sharey=cell)
        cell.tick_params(labelbottom=False)
    times = sweep.data.step * np.arange(len(answer.path))
    ends = np.concatenate([times[kept_part(trial.current, sweep.data.step)][[0, -1]], trial.spikes])
    margin, ends = 0.02 * np.ptp(ends), np.append(ends, answer.spikes)
    part = (times >= ends.min() - margin) & (times <= ends.max() + margin)  # without a long rest
    lines = (above, trial.current, GREY), (cell, sweep.data.values, "k"), (model, answer.path, BLUE)
    for ax, values, colour in lines:
        ax.plot(*outline(times[part], values[part], _MOST_POINTS), color=colour, linewidth=0.7)
        ax.set(ylabel="mV", xmargin=0)
        ax.tick_params(labelsize="small")
    above.set_axis_off()
    model.set_xlabel("ms", labelpad=1)
    counts = f"spikes: cell {len(trial.spikes)}, model {len(answer.spikes)}"
    result = f"off by {answer.voltage_miss:.1f} mV" if answer.is_silent else counts
    title = f"Sweep {trial.number}, {sweep.role}, {trial.size:z.0f} pA; {result}"
    above.set_title(title, loc="left", fontsize="small", color="k" if answer.is_right else _MISSED)


def _curve(
    ax: Axes, answers: list[Answer], values: Callable[[Answer], Sequence[float]], label: str
) -> None:
    """Protocols differ in their timing, so the model has a line for each."""
    for k, protocol in enumerate(dict.fromkeys(answer.trial.protocol for answer in answers)):
        own = sorted((a.trial.size, values(a)[1]) for a in answers if a.trial.protocol == protocol)
        ax.plot(*np.transpose(own), ".-", color=BLUE, markersize=3, label="_" * bool(k) + "model")
    for role, marks in _MARKS.items():
        points = [(a.trial.size, values(a)[0]) for a in answers if a.trial.sweep.role == role]
        if points:
            ax.plot(*np.transpose(points), linestyle="", label=role, zorder=1.5, **marks)
    ax.set(xlabel="current (pA)", ylabel=label)
    if answers:
        ax.legend(frameon=False, fontsize="x-small", loc="upper left", handletextpad=0.4)
    else:
        ax.text(0.5, 0.5, "no such steps", ha="center", transform=ax.transAxes)


def _steps(prediction: Prediction) -> list[Answer]:
    """Return the steps of the protocols that were fitted."""
    protocols = {answer.trial.protocol for answer in prediction.of_role(FITTED)}
    return [
        a for a in prediction.answers if a.trial.kind == STEPS and a.trial.protocol in protocols
    ]


def rates(ax: Axes, prediction: Prediction) -> None:
    def in_hertz(answer: Answer) -> list[float]:
        return [
            1000 * n / np.ptp(answer.trial.window) for n in (answer.trial.evoked, answer.evoked)
        ]

    _curve(ax, _steps(prediction), in_hertz, "rate (Hz)")
    ax.set_title("Rate during the step", loc="left", fontsize="medium")


def voltages(ax: Axes, prediction: Prediction) -> None:
    silent = [answer for answer in _steps(prediction) if not answer.trial.evoked]
    _curve(ax, silent, lambda answer: answer.plateaus, "voltage (mV)")
    ax.set_title("Voltage late in a silent step", loc="left", fontsize="medium")


def mean_spike(ax: Axes, prediction: Prediction) -> None:
    times, cell, model = prediction.mean_spikes
    ax.plot(times, cell, "k", label="cell")
    ax.plot(times, model, color=BLUE, label="model")
    ax.set(xlabel="time from the rise (ms)", ylabel="voltage (mV)")
    ax.set_title("Mean spike of a fitted sweep", loc="left", fontsize="medium")
    ax.legend(frameon=False, fontsize="x-small", loc="upper right")


PANELS = {
    "The rate against the current": rates,
    "The voltage against the current": voltages,
    "The mean spike": mean_spike,
}
