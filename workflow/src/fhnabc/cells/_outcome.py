"""The cell model's check and estimates in plain words, with the causes of a miss."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..assessment.cautions import in_words, still_moving
from ..assessment.outcome import Outcome, as_text, number
from ..results._record import Record
from ..series._clipping import describe_clipping
from ._check import is_reproduced, is_tolerated, observed
from ._distance import FAR, HEIGHT, WIDTH
from ._estimates import AT_AN_EDGE, PINNED, estimates
from ._features import FEATURES, OF_SPIKES, REPRODUCING, SPIKELETS, spikes_of
from ._settings import describe_corrections, spikes_in

_BURSTY, _PLATEAU = 3, 5  # a burstiness and an asymmetry that steady neurons do not reach
_SUSPECT = 0.05  # a p at which a cause is named
_SILENT = 3  # longest intervals
_FEW_SPIKES, _FEW_SAMPLES, _FEW_PARTICLES = 10, 4, 300
_LOW_SPIKES = {"mV": 15, "V": 0.015}
_STEADIER = "For a closer fit, choose a steadier stretch with `start` and `duration`."
PROMISE = (
    "The 90% intervals were tested on the model's own paths. That is no promise for a real cell."
)
SETTLED = "The fit stopped by itself, because more simulations would not help."


@dataclass(frozen=True, eq=False, repr=False)
class CellOutcome(Outcome):
    estimates: pd.DataFrame = field(kw_only=True)  # a row for each quantity
    written: pd.DataFrame = field(kw_only=True)  # the check's table as text
    reproduced: bool = field(kw_only=True)

    @property
    def fits(self) -> bool:
        """Whether the cell is reproduced, and nothing else in it is beyond the model."""
        return self.reproduced and super().fits

    def __str__(self) -> str:
        lines = self.written.drop(columns="meaning").rename_axis(None).to_string().splitlines()
        split = 1 + self.table["fitted"].sum()
        table = [lines[0], "Fitted:", *lines[1:split], "Not fitted:", *lines[split:]]
        findings = [f"  {line}" for line in self.findings]
        return "\n".join([self.headline, *findings, "", *table, "", *self.cautions])

    __repr__ = __str__


def _unit(run: Record, name: str) -> str:
    feature = FEATURES[name]
    if feature.voltage and feature.time:
        return f"{run.source.unit or 'units'}/ms"
    return run.source.unit if feature.voltage else "ms" * feature.time


def _gap(name: str, value: float) -> str:
    if not value < 10:  # as where the cell's own value is 0
        return "–" if np.isnan(value) else "over +999%"
    if name == "spike shape":
        return f"{value:.1%}"
    return f"{value:+z.2f}" if FEATURES[name].difference else f"{value:+z.0%}"


def _written(run: Record, table: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for name, row in zip(FEATURES, table.itertuples(), strict=True):
        written = "{:z.3f}".format if FEATURES[name].difference else number
        least = f"{_gap(name, row.least_gap)} to" if np.isfinite(row.least_gap) else "up to"
        rows[f"{name} ({unit})" if (unit := _unit(run, name)) else name] = {
            "cell": written(row.observed),
            "fit": written(row.median),
            "gap": _gap(name, row.gap),
            "tolerated": f"{least} {_gap(name, row.most_gap)}",
            "p": number(row.p, 2),
            "fits": "–" if np.isnan(row.p) else "yes" if row.fits else "NO",
            "meaning": FEATURES[name].meaning,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _causes(table: pd.DataFrame) -> Iterator[str]:
    """Name what the cell does that needs a third variable."""
    own = table["observed"]
    differs = ~is_tolerated(table) & (table["p"] <= _SUSPECT)
    is_missed = not (is_reproduced(table) and table["fits"].all())
    # A cell that slows down has long and short intervals too.
    if is_missed and own["burstiness"] > max(_BURSTY, own["interval trend"]):
        yield (
            "The cell fires in bursts or with pauses, which the model can only imitate with noise: "
            f"its long intervals are {own['burstiness']:.2g} times its short ones. Do not rely on "
            "the estimates, though the spikes may match."
        )
    elif differs["interval trend"]:
        what = "shows adaptation" if own["interval trend"] > 1 else "speeds up"
        yield (
            f"The cell {what}, which the model cannot do: its last intervals are "
            f"{own['interval trend']:.2g} times its first. {_STEADIER}"
        )
    of_spike = ["spike height", "spike width", "spike shape", "asymmetry"]
    if own["asymmetry"] > _PLATEAU and differs[of_spike].any():
        yield (
            "The cell's spikes have a plateau, which the model cannot make: they take "
            f"{own['asymmetry']:.2g} times as long to fall as to rise."
        )
    if differs["height trend"] or differs["trough trend"]:
        yield f"The spikes' peaks or troughs drift, which the model's cannot. {_STEADIER}"


def _on_the_series(run: Record) -> Iterator[str]:
    y, cell, unit = observed(run)
    rises, height = spikes_of(y, cell)[0], unit * cell.features[HEIGHT]
    if height < _LOW_SPIKES.get(run.source.unit, 0):
        yield (
            f"The spikes are only {height:.2g} {run.source.unit} high. Make sure that they are "
            "spikes, and not synaptic potentials."
        )
    if clipped := describe_clipping(run.required_series() / run.source.scale):
        yield clipped[0].upper() + clipped[1:]
    if max(rises[0], len(y) - rises[-1]) > _SILENT * np.diff(rises).max():
        first, last = run.source.start + run.step * rises[[0, -1]]
        yield (
            f"The cell fires only from {first:.0f} to {last:.0f} ms, but the model assumes a "
            "constant input. Keep to that stretch, with `start` and `duration`."
        )
    yield from describe_corrections(spikes_in(run.required_series())[1], unit)


def _cautions(run: Record, table: pd.DataFrame) -> Iterator[str]:
    if run.posterior["distance"].max() >= FAR:
        yield (
            "The fit found too few paths that fire, so its estimates say nothing. Raise `pilot`, "
            "or keep to a stretch of steady firing, with `start` and `duration`."
        )
    elif moving := still_moving(run):
        yield moving
    elif run.settings.sampler == "metropolis":
        yield SETTLED
    if run.settings.particles < _FEW_PARTICLES:
        yield f"With under {_FEW_PARTICLES} `particles`, the intervals can be far too narrow."
    if table.at["spike count", "observed"] < _FEW_SPIKES:
        yield f"With under {_FEW_SPIKES} spikes, the cell says little about its intervals."
    if (samples := observed(run)[1].features[WIDTH]) < _FEW_SAMPLES:
        yield f"A spike is only {samples:.2g} samples wide, so its shape is seen poorly."
    yield PROMISE


def _headline(table: pd.DataFrame, findings: list[str]) -> str:
    gaps = {name: f"{name.split()[1]} {_gap(name, table.at[name, 'gap'])}" for name in OF_SPIKES}
    if table.loc[list(REPRODUCING), "gap"].isna().any():
        return "The cell is not reproduced: the fit's paths hardly fire."
    if missed := [name for name in OF_SPIKES if not is_tolerated(table)[name]]:
        advice = "Do not rely on the estimates."
        if table.loc[missed, "fits"].all() and not findings:
            advice = "Chance could explain that, so try a longer window."
        misses = in_words([gaps[name] for name in missed])
        return f"The cell is not reproduced: the fit's spikes miss it in {misses}. {advice}"
    if not is_reproduced(table):
        return (
            "The cell is not reproduced: the fit has spikelets that the cell lacks, "
            f"{table.at[SPIKELETS, 'gap']:.2g} for each spike. Do not rely on the estimates."
        )
    verdict = "The cell is reproduced" + ", with the reservations below" * bool(findings)
    return f"{verdict}. The gaps of the fit's spikes are: {', '.join(gaps.values())}."


def _misfits(table: pd.DataFrame) -> Iterator[str]:
    missed = table[~table["fits"] & ~table.index.isin(REPRODUCING)]
    if len(missed):
        names = [f"{name} ({_gap(name, gap)})" for name, gap in missed["gap"].items()]
        misses = "misses" if is_reproduced(table) else "also misses"
        yield f"The fit {misses} the cell's {in_words(names)}."


def _estimates_in_words(table: pd.DataFrame) -> str:
    text, lines = as_text(table), []
    for determined, rows in table.groupby("determined", sort=False):
        lines += [
            f"Pinned down within a factor of {PINNED}, as the median and the 90% interval:"
            if determined
            else "Not determined, so do not compare these:"
        ]
        for name, row in rows.iterrows():
            median, low, high = text.loc[name]
            label = f"{name} ({row['unit']})" if row["unit"] else name
            edge = " It lies at the edge of its prior." * row["at_edge"]
            lines += [f"  {label:<18}{median:>8}  {f'{low} to {high}':<20} {row['meaning']}{edge}"]
    return "\n".join(lines + [AT_AN_EDGE] * bool(table["at_edge"].any()))


def outcome(run: Record, table: pd.DataFrame) -> CellOutcome:
    quantities = estimates(run)
    findings = [*_on_the_series(run), *_causes(table), *_misfits(table)]
    return CellOutcome(
        table,
        _headline(table, findings),
        findings,
        list(_cautions(run, table)),
        _estimates_in_words(quantities),
        estimates=quantities.join(as_text(quantities).add_suffix("_text")),
        written=_written(run, table),
        reproduced=is_reproduced(table),
    )
