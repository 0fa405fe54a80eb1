"""One row of a sheet under the neuron model."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..assessment.report import save_report
from ..fitting import fit
from ..neuron._family import LEAST_STEP
from ..neuron._prediction import prediction_of
from ..neuron._properties import family_of
from ..neuron._protocols import repeats_in
from ..recordings._cell_sweeps import Sweep
from ..results.stored_series import Source
from ..run import Run
from ._cautions import as_caution
from ._quantities import of_the_model
from ._results import Result


def _curve(run: Run) -> list[tuple[float, float]]:
    counts = {answer.trial.number: answer.evoked for answer in prediction_of(run, 1).answers}
    steps = repeats_in([t for t in family_of(run).series if t.amplitude > -LEAST_STEP])
    return [
        (round(first.amplitude, 1), float(1000 * counts[first.number] / np.ptp(first.window)))
        for first, *_ in steps
    ]


def fit_neuron(sweeps: Mapping[int, Sweep], source: Source, out: Path, **settings: Any) -> Result:
    """Store the run and its report in `out`, in place of any other."""
    numbered: Any = sweeps  # `fit` keeps these numbers, but offers users only a list
    run = fit(numbered, model="neuron", source=source, out=out, overwrite=True, **settings)
    outcome, properties = run.outcome(), run.properties()
    save_report(run, out, outcome)
    causes = [
        line
        for line in outcome.findings
        if not line.startswith(("Sweep ", "The fitted s", "It also"))
    ]
    cautions = [x.removeprefix("Cause: ") for x in (*causes, *outcome.cautions, *run.warnings())]
    for name in properties.index[~properties["agrees"].fillna(True)]:
        cautions += [f"The {of_the_model(name)} disagrees with the measured one. Quote the latter."]
    values = properties.rename(index=of_the_model, columns={"median": "value"}).dropna(
        subset="value"
    )
    values = values.rename_axis("quantity").reset_index().assign(determined=True)
    return Result(
        values, list(map(as_caution, cautions)), _curve(run), outcome.fits, outcome.headline
    )
