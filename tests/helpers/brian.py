"""The real Brian 2, in an environment of its own, since 2.9.0 does not import under NumPy 2.4."""

import subprocess
import sys

import numpy as np
from projects import blocks

PATHS, STEP = 32, 0.1  # ms
REQUIREMENTS = ["brian2==2.9.0", "numpy<2.4"]
# NumPy's target is slower than Cython's, but needs no compiler.
HEAD = "import brian2; brian2.prefs.codegen.target = 'numpy'; brian2.seed(1)\n"
ANSWERS = f"""
import numpy as np
from brian2 import *
from my_neuron import neurons

currents = np.load("currents.npy")
stimulus = TimedArray(np.repeat(currents, {PATHS}, axis=0).T.copy() * pA, {STEP} * ms)
group = neurons({PATHS} * len(currents), "I = stimulus(t, i) : amp", currents[0, 0] * pA)
group.diffusion = group.diffusion * np.repeat(np.load("noises.npy"), {PATHS})
spikes, voltage = SpikeMonitor(group), StateMonitor(group, "v", True, dt={STEP} * ms)
run({STEP} * ms * currents.shape[1])
shape = len(currents), {PATHS}
np.savez("answers", v=(voltage.v / mV).reshape(*shape, -1), counts=spikes.count[:].reshape(shape))
"""


def installed(folder):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", *REQUIREMENTS], check=True)
    return python


def _printed(python, folder, code):
    done = subprocess.run([python, "-c", HEAD + code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "WARNING" not in done.stderr, done.stderr
    return done.stdout


def answers(python, folder, currents, noises):
    np.save(folder / "noises.npy", noises)
    np.save(folder / "currents.npy", currents)
    _printed(python, folder, ANSWERS)
    return np.load(folder / "answers.npz")


def spikes_in_the_manuals_network(python, folder, strength):
    (code,) = blocks("docs/export.md", "## A small network")
    assert "g += 2*nS" in code
    return int(_printed(python, folder, code.replace("2*nS", f"{2 * strength}*nS")).split()[0])
