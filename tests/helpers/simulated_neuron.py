"""A path of the cell model in mV, and spike trains that are drawn and come from no model."""

import numpy as np

from fhnabc.cells._equations import plain_path

TRUTH = {
    **{"rise": 0.12, "fast": 0.025, "drag": 1.8, "gain": 50, "boost": 0.3},
    **{"slow": 4, "relax": 0.4, "drive": 0.1, "diffusion": 0.005, "noise": 0.3},
}
THETA, STEP = np.array(list(TRUTH.values())), 0.1
_NORMALS = np.random.default_rng(1).standard_normal((1100, 2))
VALUES = plain_path(THETA, STEP / 40, 40, 0.5, _NORMALS)[2, 100:] - 15
QUICK = {"model": "cell", "particles": 40, "pilot": 400, "budget": 4000}


def train(intervals, heights=80, fall=4, noise=0.1):
    """Each spike rises in about 2 samples from -60 mV, and has an undershoot. Times are samples."""
    peaks = np.cumsum(intervals)
    lags = np.arange(peaks[-1] + intervals[-1] // 2)[:, None] - peaks
    spikes = np.exp(-((lags / np.where(lags < 0, 2, fall)) ** 2))
    undershoots = np.exp(-(((lags - 3 * fall) / 8) ** 2))
    clean = np.sum(heights * (spikes - 0.1 * undershoots), axis=1) - 60
    return clean + noise * np.random.default_rng(1).standard_normal(len(clean))
