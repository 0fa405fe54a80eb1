"""The cell model and its numerical scheme, in plain float64. _lanes.py is the fast form.

    rise (1 + drag (U - U0)+) dV = (V - V^3 - U) dt
    dU = [(V - V0 - drive) / slow + V+ / fast - (U - U0) / relax] dt + diffusion dW
    y = gain (V + boost (V - V0)+) + noise Z, plus an offset

Time is in ms, x+ is max(x, 0), and (V0, U0) is the knee of the cubic, where a spike sets off.
With no `fast`, `drag` or `boost`, this is the paper's model in free units.
"""

import math

import numpy as np

from ..runtime.arrays import Array

PARAMETERS = (
    *("rise", "fast", "drag", "gain", "boost"),  # of the spike
    *("slow", "relax", "drive", "diffusion"),  # of the pause between spikes
    "noise",
)
V0, U0 = -1 / math.sqrt(3), -2 / math.sqrt(27)
V_START = -1.0  # left of the knee. U starts between the two knees, which sets the phase


def plain_path(theta: Array, step: float, substeps: int, phase: float, normals: Array) -> Array:
    """Return V, U and y (without its offset) after every `substeps` steps, as three rows.

    Each value takes a pair of standard `normals`: one for W until then, and one for Z. U and V
    leap over each other, and each step is implicit in its own variable. So the scheme is of second
    order, and does not move the knee, on which the rate of firing depends.
    """
    rise, fast, drag, gain, boost, slow, relax, drive, diffusion, noise = theta
    v, u = V_START, U0 * (1 - 2 * phase)
    path = np.empty((3, len(normals)))
    for i, (of_w, of_z) in enumerate(normals):
        kick = diffusion * math.sqrt(step / substeps) * of_w
        for _ in range(substeps):
            recovery = (v - V0 - drive) / slow + max(v, 0) / fast - (u - U0) / relax
            u += (step * recovery + kick) / (1 + step / (2 * relax))
            h = step / (rise * (1 + drag * max(u - U0, 0)))
            z = h * (1 - 3 * v**2)
            v += h * (v - v**3 - u) / (1 - z / 2 + z**2 / 12)  # Pade's form of (e^z - 1) / z
        path[:, i] = v, u, gain * (v + boost * max(v - V0, 0)) + noise * of_z
    return path
