"""How much of each recording's summaries lies outside the band of Figure 9."""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc.results._statistics import resample
from fhnabc.runtime.storage import write_parquet
from paper.bands import BANDS, DRAWS, against_bands
from paper.fitted import read_fitted
from paper.predicting import Predictor
from paper.provenance import measured_here, of_inputs


@script
def main(job: Job) -> None:
    (provenance,), rows = of_inputs(job).values(), []
    fits = read_fitted(job) if provenance["runs"] else []
    for fit, series in zip(fits, job.input.series, strict=True):
        predictor = Predictor.of(fit, provenance, series)
        seed, observed = predictor.run.settings.seed, predictor.summaries(predictor.observed)
        thetas = resample(predictor.run.posterior, BANDS * DRAWS, seed)
        paths = (predictor.path(theta, seed + k) for k, theta in enumerate(thetas, start=1))
        curves = np.array([predictor.summaries(path)["value"] for path in paths])
        for summary, own in observed.groupby("summary"):
            outside, usual = against_bands(own["value"].to_numpy(), curves[:, own.index])
            rows += [(fit.last["scenario"], summary, share, usual) for share in outside]
    table = pd.DataFrame(rows, columns=["scenario", "summary", "outside", "usual"])
    write_parquet(table, job.output[0], measured_here("bands", provenance))
