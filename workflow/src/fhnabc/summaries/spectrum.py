"""The spectral density, as R's `spectrum(y, spans = span)` gives it, in cycles per sample."""

from typing import NamedTuple

import numpy as np
import rocket_fft
import scipy.fft
from numpy.typing import ArrayLike, DTypeLike

from ..errors import InputError
from ..runtime.arrays import Array, as_series
from ..runtime.compiled import _compiled_only, compiled, vectorised
from ..runtime.intrinsics import multiply_add
from .moments import absolute_error

_TAPER_POWER = 0.875  # what the 10% cosine taper leaves of the variance
_FFT_ROWS = 8  # a full SIMD group, so that no row takes slower code that rounds differently


def padded_length(n: int) -> int:
    """The next integer with no prime factor above 5."""
    return int(scipy.fft.next_fast_len(n, real=True))


def _taper(n: int, dtype: DTypeLike) -> Array:
    m = n // 10
    ramp = (1 - np.cos(np.pi * (2 * np.arange(1, m + 1) - 1) / (2 * m))) / 2
    return np.concatenate([ramp, np.ones(n - 2 * m), ramp[::-1]]).astype(dtype)


@vectorised
def _trend(y: Array) -> tuple[float, float, float]:
    """The least-squares line: its middle index, its level there, and its slope."""
    n, real = len(y), y.dtype.type
    middle, pivot = real((n - 1) / 2), y[n // 2]  # sums about a typical value cancel less
    total, moment = real(0), real(0)
    for i in range(n):
        total += y[i] - pivot
        moment += (y[i] - pivot) * (real(np.int32(i)) - middle)
    return middle, real(pivot + total / n), real(moment * 12 / (n * (n * n - 1.0)))


@compiled
def _detrend_and_taper(y: Array, taper: Array, out: Array) -> None:
    middle, level, slope = _trend(y)
    for i in range(len(y)):
        out[i] = taper[i] * (y[i] - level - slope * (y.dtype.type(np.int32(i)) - middle))


@_compiled_only
def _fourier_transform(rows: Array, out: Array) -> None:
    rocket_fft.r2c(rows, out, np.ones(1, np.int64), True, 1.0, 1)


@compiled
def _smoothed_periodogram(transform: Array, n: int, length: int, half_width: int) -> Array:
    """Bins 1 to length // 2, under a circular modified Daniell kernel."""
    bins, h = length // 2, half_width
    power = np.empty(bins + 2 * h + 1)  # frequencies -h to bins + h
    central = power[h:]
    for k in range(bins + 1):
        real, imaginary = transform[k].real, transform[k].imag
        central[k] = multiply_add(real, real, imaginary * imaginary)
    central[0] = central[1]
    for k in range(1, h + 1):
        power[h - k], central[bins + k] = central[k], central[length - bins - k]

    spectrum = np.empty(bins)
    if h == 0:
        for k in range(bins):
            spectrum[k] = power[k + 1] / (n * _TAPER_POWER)
        return spectrum
    total = 0.0
    for k in range(len(power)):  # running sums that count their last value half
        total, power[k] = total + power[k], total + power[k] / 2
    behind, ahead, scale = power[1:], power[2 * h + 1 :], 1 / (2 * h * n * _TAPER_POWER)
    for k in range(bins):
        spectrum[k] = (ahead[k] - behind[k]) * scale
    return spectrum


def _half_width(span: float, n: int) -> int:
    if not 0 <= span < n:
        raise InputError(f"`span` is {span:g}. Choose one from 0 up to the series' length, {n}.")
    return int(span / 2 + 1e-9)


def estimate_spectrum(y: Array, span: float) -> Array:
    n, length = len(y), padded_length(len(y))
    padded = np.zeros((1, length), y.dtype)
    transform = np.empty((1, length // 2 + 1), np.result_type(y, np.complex64))
    _detrend_and_taper(y, _taper(n, y.dtype), padded[0])
    _fourier_transform(padded, transform)
    return _smoothed_periodogram(transform[0], n, length, _half_width(span, n))


def spectral_density(v: ArrayLike, span: float) -> Array:
    """Estimate a series' spectral density by its smoothed periodogram, as R's `spectrum` does.

    Parameters
    ----------
    v : array_like
        The series. It is padded to N values, the next number with no prime factor above 5.
    span : float
        The number of frequencies to smooth over. The paper takes 0.3 times the duration.

    Returns
    -------
    numpy.ndarray
        The density at k / N cycles per sample, for k from 1 to N // 2.

    Examples
    --------
    >>> spectrum = fhnabc.spectral_density(np.sin(2 * np.pi * 0.05 * np.arange(1000)), span=0)
    >>> int(1 + spectrum.argmax()) / 1000
    0.05
    """
    return estimate_spectrum(as_series(v), span)


class ObservedSpectrum(NamedTuple):
    """With the float32 tables that comparing a path with it needs."""

    values: Array
    area: float
    length: int
    half_width: int
    taper: Array
    first_wave: Array  # the cosine and sine of the lowest frequency


def observe_spectrum(series: Array, span: float) -> ObservedSpectrum:
    n, length, values = len(series), padded_length(len(series)), spectral_density(series, span)
    angles = 2 * np.pi * np.arange(n) / length
    tables = _taper(n, np.float32), np.array([np.cos(angles), np.sin(angles)], np.float32)
    return ObservedSpectrum(
        values, float(values.sum()) / length, length, _half_width(span, n), *tables
    )


class SpectrumQueue(NamedTuple):
    """Tapered paths that wait for a full group, which is then transformed at once."""

    padded: Array
    transforms: Array
    owners: Array  # each row's index in the errors
    waiting: Array  # how many: one element, so that it can change


@compiled
def empty_queue(length: int) -> SpectrumQueue:
    padded = np.zeros((_FFT_ROWS, length), np.float32)
    transforms = np.empty((_FFT_ROWS, length // 2 + 1), np.complex64)
    return SpectrumQueue(padded, transforms, np.zeros(_FFT_ROWS, np.int64), np.zeros(1, np.int64))


@compiled
def flush(queue: SpectrumQueue, observed: ObservedSpectrum, errors: Array) -> None:
    """Add the integrated absolute error of each waiting path's spectrum to its owner's error."""
    if queue.waiting[0]:
        _fourier_transform(queue.padded, queue.transforms)
    n, length = len(observed.taper), observed.length
    for k in range(queue.waiting[0]):
        spectrum = _smoothed_periodogram(queue.transforms[k], n, length, observed.half_width)
        errors[queue.owners[k]] += absolute_error(spectrum, observed.values) / length
    queue.waiting[0] = 0


@compiled
def enqueue(queue: SpectrumQueue, path: Array, owner: int, observed: ObservedSpectrum) -> bool:
    """Whether the queue is now full."""
    _detrend_and_taper(path, observed.taper, queue.padded[queue.waiting[0]])
    queue.owners[queue.waiting[0]] = owner
    queue.waiting[0] += 1
    return queue.waiting[0] == _FFT_ROWS


@compiled
def spectrum_errors(paths: Array, wanted: Array, observed: ObservedSpectrum, out: Array) -> None:
    """Set out[j] to the integrated absolute error of path j's spectrum, wherever wanted[j]."""
    queue = empty_queue(observed.length)
    for j in range(len(paths)):
        if wanted[j]:
            out[j] = 0
            if enqueue(queue, paths[j], j, observed):
                flush(queue, observed, out)
    flush(queue, observed, out)


@vectorised
def area_gap(y: Array, observed: ObservedSpectrum) -> float:
    """A lower bound on the spectrum's error: the gap between the areas, by Parseval's identity."""
    n, taper, wave = len(y), observed.taper, observed.first_wave
    middle, level, slope = _trend(y)
    squares = total = cosine = sine = np.float32(0)
    for i in range(n):
        x = taper[i] * (y[i] - level - slope * (np.float32(np.int32(i)) - middle))
        squares += x * x
        total += x
        cosine += x * wave[0, i]
        sine += x * wave[1, i]
    # The periodogram's value at frequency 0 is replaced by that at the lowest frequency.
    area = (squares + (cosine**2 + sine**2 - total**2) / observed.length) / (2 * n * _TAPER_POWER)
    rounding = (1e-3 + 1e-8 * n) * (area + squares / n) + 1e-6 * abs(level) * np.sqrt(squares / n)
    # Half of the whole circle has half a bin too much at frequency 0, and may lack one at 1/2.
    # Smoothing keeps each such half below the next h bins, whose area is at most the observed
    # one there plus the error itself.
    h, values = max(observed.half_width, 1), observed.values
    edge = (values[:h] if area > observed.area else values[-h:]).sum() / observed.length
    gap = (abs(area - observed.area) - rounding - edge / h) * h / (h + 1)
    return 0.0 if gap < 0 else gap
