"""The neuron model and its numerical scheme, in plain float64. _lanes.py is the fast form.
An exported file holds the rest of this text, and all that follows PARAMETERS.

The model has the cubic c(x) = x^2 (sqrt(3) - x), whose knee is at x = 0. Below the knee,
u follows c(x) and stands for the membrane's charge. Above it, x and u make a spike.

    rise (1 + drag (u - c(x-))+) dx = (c(x) - u) dt
    du = s / (2 rise) dt - openness(x) / gain (total / capacitance dt + diffusion dW), to -0.1
    total = J + leak (d - q) + rectifier q + (a - A) - b (1 - d / 50)
    lag da = (A - a) dt, where A = sag rectifier q + creep d / (d + 10)
    adapt db = (jump s+ - b) dt
    voltage = knee + gain x + peak (x+)^3 + lift b (1 - x+ / 1.3)

Here x+ is max(x, 0) and x- is min(x, 0). The depth below the knee is d = -gain x-, and q is
d^2 / (d + 80). The term s = x+ (x - 1 / sqrt(3)) first sets a spike off, and then ends it. J is the
injected current beyond `bias`, which levels off at `saturation`. The units are mV, ms, pA, nS, pF.
"""

import math

import numpy as np

MEANINGS = {
    "rise": "The time scale of the spike's rise, in ms.",
    "drag": "How much slower the spike falls than it rises.",
    "gain": "The scale of x in mV, which sets the depth of the trough.",
    "peak": "The scale of the spike's height, in mV.",
    "knee": "The voltage at which a spike sets off, in mV.",
    "leak": "The conductance just below the knee, in nS.",
    "rectifier": "The conductance that is approached far below the knee, in nS.",
    "capacitance": "That of the membrane, in pF.",
    "bias": "The steady current that would hold the voltage at the knee, in pA.",
    "saturation": "The most that a current can act beyond the bias, in pA.",
    "diffusion": "The strength of the noise, in mV per √ms.",
    "adapt": "How long the brake lasts that each spike leaves, in ms.",
    "jump": "The strength of that brake, in pA.",
    "lift": "How far the brake raises the voltage and its threshold, in mV per pA.",
    "lag": "The time constant of the slow current, in ms.",
    "creep": "The slow current near the knee, in pA. If negative, it delays the first spike.",
    "sag": "The share of the rectifier that is slow, which gives a sag.",
}
PARAMETERS = tuple(MEANINGS)
ROOT_3 = math.sqrt(3)
RECTIFYING, CREEPING, REVERSING = 80.0, 10.0, 50.0  # depths in mV
LEAST_U, TOP = -0.1, 1.3  # every spike starts from this u, and so peaks near this x


def _cubic(x: float) -> float:
    return x * x * (ROOT_3 - x)


def _openness(x: float) -> float:
    """How much the currents move u.

    It grows as the cubic's slope, so that the capacitance is constant far below the knee. It is 0
    in a spike, whose shape then does not depend on the current.
    """
    below = min(x, 0)
    return 2 * min(max(1 - 4 * x, 0), 1) - below * (2 * ROOT_3 - 3 * below)


def plain_path(
    theta: np.ndarray, current: np.ndarray, step: float, substeps: int, normals: np.ndarray
) -> np.ndarray:
    """Return the voltage at the times of `current`, whose values are `step` apart.

    It starts in the steady state of the first current, or just below the knee if there is none.
    The currents are worked out once for each value, with one of the standard `normals`. Then x and
    u take `substeps` steps, in which x's equation is linearised, since it is stiff.
    """
    rise, drag, gain, peak, knee, leak, rectifier, capacitance, bias, *others = theta
    saturation, diffusion, adapt, jump, lift, lag, creep, sag = others

    def target(d: float) -> float:
        return sag * rectifier * d * d / (d + RECTIFYING) + creep * d / (d + CREEPING)

    lacking = max(bias - current[0], 0)
    d = np.roots([rectifier, leak * RECTIFYING - lacking, -lacking * RECTIFYING]).max()
    x, a, b, spiking = -max(d, 1) / gain, target(d), 0.0, 0.0
    u, dt, voltage = _cubic(x), step / substeps, np.empty(len(current))
    for i, injected in enumerate(current):
        above, d = max(x, 0), -gain * min(x, 0)
        voltage[i] = knee + gain * x + peak * above**3 + lift * b * (1 - above / TOP)
        q = d * d / (d + RECTIFYING)
        a -= math.expm1(-step / lag) * (target(d) - a)
        b -= math.expm1(-step / adapt) * (jump * spiking - b)
        drive = (injected - bias) / (1 + max(injected - bias, 0) / saturation)
        total = drive + leak * (d - q) + rectifier * q + a - target(d) - b * (1 - d / REVERSING)
        speed, spiking = total / capacitance + diffusion * normals[i] / math.sqrt(step), 0.0
        for _ in range(substeps):
            s = max(x, 0) * (x - 1 / ROOT_3)
            u = max(u + dt * (s / (2 * rise) - _openness(x) * speed / gain), LEAST_U)
            h = dt / (rise * (1 + drag * max(u - _cubic(min(x, 0)), 0)))
            z = h * x * (2 * ROOT_3 - 3 * x)
            x += h * (_cubic(x) - u) / (1 - z / 2 + z**2 / 12)  # Pade's form of (e^z - 1) / z
            spiking += max(s, 0) / substeps
    return voltage
