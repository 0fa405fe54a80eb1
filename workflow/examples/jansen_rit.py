"""The stochastic Jansen-Rit model of an EEG's alpha rhythm, for `snakemake own_model`.

Three populations of neurons each have a mean potential Q in mV, and its slope P. Time is in s.

    dQ = P dt
    dP = [G(Q) - 2 rate P - rate^2 Q] dt + noise dW

The EEG is Q2 - Q3. The splitting scheme is that of Ableidinger, Buckwar and Hinterleitner (2017):
half a step of the pull G, an exact step of the three damped oscillators, and the other half. The
values are the usual ones. Buckwar, Tamborrino and Tubikanec (2020) fit this model by ABC, with the
summaries that are used here. All data are simulated.
"""

import math

import fhnabc

EXCITATORY_GAIN, INHIBITORY_GAIN = 3.25, 22  # A and B, in mV
EXCITATORY_RATE, INHIBITORY_RATE = 100, 50  # a and b, per second


def firing_rate(potential: float) -> float:
    return 5 / (1 + math.exp(0.56 * (6 - potential)))


def oscillator(rate: float, noise: float, dt: float) -> tuple:
    return fhnabc.exact_transition(((0, 1), (-(rate**2), -2 * rate)), (0, noise), dt)


def constants(theta: tuple, dt: float) -> tuple:
    sigma, mu, connectivity = theta
    return (
        mu,
        connectivity,
        oscillator(EXCITATORY_RATE, 0.01, dt),
        oscillator(EXCITATORY_RATE, sigma, dt),
        oscillator(INHIBITORY_RATE, 1, dt),
    )


def pulled(x: tuple, mu: float, connectivity: float, dt: float) -> tuple:
    """Solve dP = G(Q) dt, in which Q stays as it is."""
    q1, p1, q2, p2, q3, p3 = x
    excitation = EXCITATORY_GAIN * EXCITATORY_RATE * dt
    inhibition = INHIBITORY_GAIN * INHIBITORY_RATE * dt
    p1 += excitation * firing_rate(q2 - q3)
    p2 += excitation * (mu + 0.8 * connectivity * firing_rate(connectivity * q1))
    p3 += inhibition * 0.25 * connectivity * firing_rate(0.25 * connectivity * q1)
    return q1, p1, q2, p2, q3, p3


def step(x: tuple, c: tuple, dt: float, z: tuple) -> tuple:
    mu, connectivity, pyramidal, excitatory, inhibitory = c
    x = pulled(x, mu, connectivity, dt / 2)
    x = (
        fhnabc.exact_step(pyramidal, x[0:2], z[0:2])
        + fhnabc.exact_step(excitatory, x[2:4], z[2:4])
        + fhnabc.exact_step(inhibitory, x[4:6], z[4:6])
    )
    return pulled(x, mu, connectivity, dt / 2)


model = fhnabc.Model(
    {"sigma": (1300, 2700), "mu": (160, 280), "C": (129, 141)},
    step=step,
    start=(0.08, 0, 18, 0, 15, 0),
    noises=6,
    observe=lambda x, c: x[2] - x[4],
    constants=constants,
)
truth = {"sigma": 2000, "mu": 220, "C": 135}
durations = [20, 10, 5]
steps = [0.002, 0.004, 0.008]
