"""The model and its summaries in plain float64, sharing no code with the package."""

import math

import numpy as np
from scipy.linalg import expm

THETA = (0.1, 1.5, 0.8, 0.3)


def linear_flow(theta, step):
    """E and C by Van Loan's block matrix exponential."""
    a = np.array([[0, -1 / theta[0]], [theta[1], -1]])
    block = expm(step * np.block([[-a, np.diag([0, theta[3] ** 2])], [np.zeros((2, 2)), a.T]]))
    return block[2:, 2:].T, block[2:, 2:].T @ block[:2, 2:]


def split(epsilon, beta, step, flow, noise):
    """Algorithm 2, given each step's correlated noise."""
    decay, v, u = math.exp(-step / epsilon), 0.0, 0.0
    path = np.zeros(len(noise) + 1)
    for i in range(len(noise)):
        v, u = v / math.sqrt(decay + v * v * (1 - decay)), u + beta * step / 2
        v, u = (
            flow[0, 0] * v + flow[0, 1] * u + noise[i, 0],
            flow[1, 0] * v + flow[1, 1] * u + noise[i, 1],
        )
        v, u = v / math.sqrt(decay + v * v * (1 - decay)), u + beta * step / 2
        path[i + 1] = v
    return path


def simulate(theta, step, normals, split=split):
    flow, covariance = linear_flow(theta, step)
    return split(theta[0], theta[2], step, flow, normals @ np.linalg.cholesky(covariance).T)


def _is_smooth(number):
    for prime in (2, 3, 5):
        while number % prime == 0:
            number //= prime
    return number == 1


def spectrum(y, span):
    """The values, and the padded length."""
    n, m, h = len(y), len(y) // 10, int(span / 2)
    t = np.arange(n) - (n - 1) / 2
    x = y - y.mean() - t * np.sum(t * y) / np.sum(t * t)
    ramp = (1 - np.cos(np.pi * (2 * np.arange(1, m + 1) - 1) / (2 * m))) / 2
    x *= np.concatenate([ramp, np.ones(n - 2 * m), ramp[::-1]])
    length = next(k for k in range(n, 2 * n) if _is_smooth(k))
    power = np.abs(np.fft.fft(x, length)) ** 2 / n
    power[0] = (power[1] + power[-1]) / 2
    if h:
        kernel = np.concatenate([[0.5], np.ones(2 * h - 1), [0.5]]) / (2 * h)
        power = np.convolve(np.concatenate([power[-h:], power, power[:h]]), kernel, "valid")
    return power[1 : length // 2 + 1] / 0.875, length


def density(y):
    sd, (q1, q3) = y.std(ddof=1), np.quantile(y, [0.25, 0.75])
    bw = 0.9 * (min(sd, (q3 - q1) / 1.34) or sd or abs(y[0]) or 1) * len(y) ** -0.2
    low, up = -5 - 4 * bw, 5 + 4 * bw
    position = (y - low) / (up - low) * 1023
    position = position[(position > -1) & (position < 1024)] + 1
    left, share = position.astype(int), position % 1
    mass = (np.bincount(left, 1 - share, 1026) + np.bincount(left + 1, share, 1026))[1:-1] / len(y)
    lags = np.arange(-1023, 1024) * 2 * (up - low) / 2047
    kernel = np.exp(-0.5 * (lags / bw) ** 2) / (bw * math.sqrt(2 * math.pi))
    smooth = np.convolve(kernel, mass, "valid")
    return np.interp(np.linspace(-5, 5, 1000), np.linspace(low, up, 1024), smooth)


def acf(y, lags):
    x = y - y.mean()
    return np.array([x[:-lag] @ x[lag:] for lag in range(1, lags + 1)]) / (x @ x)


def canonical(y):
    def nine(x):
        m2, m3, m4 = (np.mean((x - x.mean()) ** k) for k in (2, 3, 4))
        return [x.mean(), x.var(ddof=1), m3 / m2**1.5, m4 / m2**2, *acf(x, 5)]

    return np.array(nine(y) + nine(np.diff(y)))


def structure_distance(observed, span):
    (own_spectrum, length), own_density = spectrum(observed, span), density(observed)
    alpha = own_spectrum.sum() / length

    def distance(y):
        spectral_part = np.abs(spectrum(y, span)[0] - own_spectrum).sum() / length
        return spectral_part + alpha * np.abs(density(y) - own_density).sum() * 10 / 999

    return distance


def spikes(y, baseline, level):
    """Count, mean height, mean width and the intervals' coefficient of variation."""
    found, armed = [], False
    for i, value in enumerate(y):
        if value > level and armed:
            found.append([])
            armed = False
        if value > level and found:
            found[-1].append(i)
        armed |= value < (level + baseline) / 2 if found else value <= level
    if not found:
        return [0, math.nan, math.nan, math.nan]
    intervals = np.diff([spike[0] for spike in found])
    variation = intervals.std(ddof=1) / intervals.mean() if len(found) > 2 else math.nan
    height = np.mean([y[spike].max() for spike in found]) - baseline
    return [len(found), height, np.mean([len(spike) for spike in found]), variation]
