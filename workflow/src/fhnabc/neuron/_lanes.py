"""The neuron model as the sampler runs it: as a scheme for the driver of lanes.

`_equations.plain_path` is the same scheme, written for reading.
"""

import math
from typing import Any, NamedTuple

from ..model._driver import Recorder, Scheme, driver
from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, inlined
from ._equations import CREEPING, LEAST_U, RECTIFYING, REVERSING, ROOT_3, TOP

_TINY = 1e-9  # pA. It keeps b from decaying into subnormal numbers, which are slow on some CPUs


class _Constants(NamedTuple):
    """The parameters, as the factors of one step or one value."""

    rise: float
    drag: float
    gain: float
    peak: float
    knee: float
    leak: float
    rectifier: float
    capacitance: float
    bias: float
    saturation: float
    diffusion: float
    adapt: float
    jump: float
    lift: float
    lag: float
    creep: float
    sag: float
    recovery: float


@inlined
def _constants(theta: Array, dt: float, substeps: int) -> _Constants:
    rise, gain, rectifier, capacitance = theta[0], theta[2], theta[6], theta[7]
    step = dt * substeps
    of_spike = rise / dt, theta[1] * rise / dt, gain, theta[3], theta[4]
    of_membrane = theta[5], rectifier, dt / (gain * capacitance), theta[8], 1 / theta[9]
    noise = (theta[10] * capacitance / math.sqrt(step),)
    of_b = -math.expm1(-step / theta[11]), theta[12] / substeps, theta[13]
    of_a = -math.expm1(-step / theta[14]), theta[15], theta[16] * rectifier
    return _Constants(*(of_spike + of_membrane + noise + of_b + of_a + (dt / (2 * rise),)))


@inlined
def _start(theta: Array, current: float, key: Any) -> tuple:
    gain, leak, rectifier, lacking = theta[2], theta[5], theta[6], max(theta[8] - current, 0)
    half = (lacking - leak * RECTIFYING) / (2 * rectifier)
    d = half + math.sqrt(half * half + lacking * RECTIFYING / rectifier)
    a = theta[16] * rectifier * d * d / (d + RECTIFYING) + theta[15] * d / (d + CREEPING)
    x = -max(d, 1) / gain
    return x, x * x * (ROOT_3 - x), a, 0.0, 0.0, 0.0


@inlined
def _with_currents(state: tuple, c: _Constants, z: tuple, current: float) -> tuple:
    """Move a and b, and set the push on u that the steps up to the next value share."""
    x, u, a, b, _, spiking = state
    d, drive = c.gain * max(-x, 0), current - c.bias
    q = d * d / (d + RECTIFYING)
    target = c.sag * q + c.creep * d / (d + CREEPING)
    a, b = a + c.lag * (target - a), b + c.adapt * (c.jump * spiking + _TINY - b)
    total = drive / (1 + max(drive, 0) * c.saturation) + c.leak * (d - q) + c.rectifier * q
    total += a - target - b * (1 - d * (1 / REVERSING)) + c.diffusion * z[0]
    return x, u, a, b, c.capacitance * total, 0.0


@inlined
def _step(state: tuple, c: _Constants, dt: float, z: tuple, current: float) -> tuple:
    x, u, a, b, push, spiking = state
    cubic, slope = x * x * (ROOT_3 - x), x * (2 * ROOT_3 - 3 * x)
    s, openness = max(x, 0) * (x - 1 / ROOT_3), 2 - slope if x < 0 else max(2 - 8 * x, 0)
    u = max(u + c.recovery * s - push * openness, LEAST_U)
    steps = c.rise + c.drag * max(u - cubic if x < 0 else u, 0)  # in x's time constant
    damped = steps * steps + slope * (1 / 12 * slope - 0.5 * steps)
    return x + (cubic - u) * steps / damped, u, a, b, push, spiking + max(s, 0)


@inlined
def _observe(state: tuple, c: _Constants, z: tuple) -> float:
    x, _, _, b, _, _ = state
    above = max(x, 0)
    return c.knee + c.gain * x + c.peak * above * x * x + c.lift * b * (1 - above * (1 / TOP))


_drive = driver(Scheme(_constants, _start, _step, _observe, _with_currents, value_noises=1))


@_compiled_only
def simulate_neurons(
    thetas: Array, keys: Array, current: Array, dt: float, substeps: int, burn_in: int, paths: Array
) -> None:
    """Fill row j of `paths` with the voltage under thetas[j] and keys[j]."""
    _drive(thetas, keys, current, Recorder(dt, substeps, burn_in, 0.0, 1.0), paths)
