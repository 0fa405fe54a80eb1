"""Straight pieces through a noisy current in pA. A cut is the first sample of a piece."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from ..runtime.arrays import Array

_FEWEST = 3  # trusted samples in a piece
_EDGE_MS, _SETTLING_MS = 0.3, 1.5  # the time that a step takes, and in which its overshoot halves
_SETTLED_MS = 13  # after a step
_BRIEF_MS = 10  # a shorter piece is level
_SCALES_MS = (1, 4, 16)  # on which noise may imitate a piece
_PENALTY = 50  # the squared error that a cut or a slope must explain, in variances of the noise
_LEAST_CHANGE, _LEAST_SHARE = 2, 0.02  # in pA, and of the level: a rig drifts by less
_LEAST_CHARGE = 100  # in pA ms, of a pulse that is no glitch
_COARSEST_QUANTUM = 10  # pA
_MOST_SPLITS = 200


def spread(values: Array) -> float:
    """Return an sd that ignores outliers."""
    return 1.48 * float(np.median(np.abs(values - np.median(values)))) if len(values) else 0


def _explained(sums: Array) -> Array:
    """Return the sum of squares that a line explains, from the sums of 1, t, t², y and t y."""
    count, t, tt, y, ty = sums
    return y**2 / count + (ty - t * y / count) ** 2 / np.maximum(tt - t**2 / count, 1)


class Lines:
    """Only trusted samples give the levels and slopes. The others still help to place a cut."""

    def __init__(self, values: Array, trusted: Array, step: float, quantum: float) -> None:
        self.values, self.step, self.times = values, step, np.flatnonzero(trusted)
        # A drift across one level of the converter looks like a step of that size.
        self.least = max(_LEAST_CHANGE, 1.05 * min(quantum, _COARSEST_QUANTUM))
        self.cuts = [0, *self._sharp_edges(), len(values)]
        self.penalty = _PENALTY * self._noise()

    def fitted(self) -> Array:
        self._split()
        for _ in range(2):
            self._place_and_prune()
        return np.concatenate([self._line(a, b, np.arange(a, b)) for a, b in pairwise(self.cuts)])

    def _within(self, first: int, end: int) -> Array:
        return self.times[slice(*np.searchsorted(self.times, [first, end]))]

    def _sharp_edges(self) -> list[int]:
        """No single cut explains much of a train of pulses, so their edges are sought first."""
        width, y = max(_FEWEST, round(_EDGE_MS / self.step)), self.values[self.times]
        sums = np.r_[0, np.cumsum(y)]
        jumps = (sums[2 * width :] - 2 * sums[width:-width] + sums[: -2 * width]) / width
        sizes = np.abs(jumps)
        is_peak = sizes == ndimage.maximum_filter1d(sizes, 2 * width - 1)
        found = np.flatnonzero(is_peak & (sizes > max(8 * spread(jumps), 2 * self.least)))
        return self.times[width + found[np.diff(found, prepend=-width) >= width]].tolist()

    def _noise(self) -> float:
        """Return the variance of the white noise that would imitate pieces as well as this does."""
        pieces = [self.values[self._within(a, b)] for a, b in pairwise(self.cuts)]
        left = np.concatenate([piece - piece.mean() for piece in pieces])
        widths = {max(1, round(scale / self.step)) for scale in _SCALES_MS}
        means = {w: left[: len(left) // w * w].reshape(-1, w).mean(axis=1) for w in widths}
        return max(w * spread(np.diff(m, 2)) ** 2 / 6 for w, m in means.items())

    def _matters(self, change: float, *levels: float) -> bool:
        return abs(change) > self.least + _LEAST_SHARE * max(map(abs, levels))

    def _line(self, first: int, end: int, at: Array) -> Array:
        """Return a piece's values at those samples. It is level unless its slope is clear."""
        times = self._within(first, end)
        t, y = times - times.mean(), self.values[times]
        if self.step * len(times) < _BRIEF_MS:
            return np.full(at.shape, np.median(y))
        level, slope = y.mean(), t @ y / max(t @ t, 1)
        is_ramp = slope**2 * (t @ t) > self.penalty and self._matters(slope * (end - first), level)
        return level + is_ramp * slope * (at - times.mean())

    def _best_cut(self, first: int, end: int) -> int:
        times = self._within(first, end)
        t, y = times - times.mean(), self.values[times] - self.values[times].mean()
        sums = np.cumsum([np.ones(len(t)), t, t * t, y, t * y], axis=1)
        before = sums[:, _FEWEST - 1 : -_FEWEST]
        return times[_FEWEST + np.argmax(_explained(before) + _explained(sums[:, -1:] - before))]

    def _earns_its_place(self, first: int, cut: int, end: int) -> bool:
        left, right, times = (
            self._within(*ends) for ends in ((first, cut), (cut, end), (first, end))
        )
        one = self._line(first, end, times)
        two = np.r_[self._line(first, cut, left), self._line(cut, end, right)]
        gain = np.sum((self.values[times] - one) ** 2 - (self.values[times] - two) ** 2)
        change = np.ptp(two - one)
        is_glitch = change * self.step * min(cut - first, end - cut) < _LEAST_CHARGE
        return gain > self.penalty and not is_glitch and self._matters(change, two.min(), two.max())

    def _split(self) -> None:
        pieces, most = list(pairwise(self.cuts)), len(self.cuts) + _MOST_SPLITS
        while pieces and len(self.cuts) < most:
            first, end = pieces.pop()
            if len(self._within(first, end)) < 2 * _FEWEST:
                continue
            if self._earns_its_place(first, cut := self._best_cut(first, end), end):
                self.cuts.append(cut)
                pieces += [(first, cut), (cut, end)]
        self.cuts.sort()

    def _placed(self, first: int, cut: int, end: int) -> int:
        """Return where the samples change from the one piece's line to the other's."""
        times = self._within(first, end)
        at = np.arange(times[_FEWEST - 1] + 1, times[-_FEWEST])
        before, after = self._line(first, cut, at), self._line(cut, end, at)
        gains = np.abs(self.values[at] - after) - np.abs(self.values[at] - before)
        return int(times[_FEWEST - 1] + 1 + np.argmax(np.r_[0, np.cumsum(gains)]))

    def _jump(self, k: int) -> float:
        first, cut, end = self.cuts[k - 1 : k + 2]
        return float(self._line(cut, end, np.array(cut)) - self._line(first, cut, np.array(cut)))

    def _is_settling(self, k: int) -> bool:
        """Whether a cut only marks the rise or the overshoot of a larger step beside it."""
        for other in (j for j in (k - 1, k + 1) if 0 < j < len(self.cuts) - 1):
            if (apart := self.step * abs(self.cuts[other] - self.cuts[k])) < _SETTLED_MS:
                own, others = self._jump(k), self._jump(other)
                share = min(_SETTLING_MS / apart, 0.4 if own * others < 0 else 1)
                if abs(own) < share * abs(others):
                    return True
        return False

    def _place_and_prune(self) -> None:
        k = 1
        while k < len(self.cuts) - 1:
            self.cuts[k] = self._placed(*self.cuts[k - 1 : k + 2])
            if self._is_settling(k) or not self._earns_its_place(*self.cuts[k - 1 : k + 2]):
                del self.cuts[k]
                k = max(1, k - 1)
            else:
                k += 1
