"""`fhnabc example`: a simulated trace, or a sheet of simulated cells, for a first try."""

from io import StringIO
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..model.splitting import simulate
from ..priors import PARAMETERS
from ..runtime.arrays import Array
from ..runtime.shell import joined, quoted
from ..runtime.storage import write_text

FIRING, RESTING = (0.1, 1.5, 0.8, 0.3), (0.1, 1.5, 2.0, 0.1)  # a current acts as a lower beta
GAIN, OFFSET, NOISE = 45, -30, 0.5  # mV
TIME_SCALE, STEP, FIRING_TIME, RESTING_TIME, BURN_IN = 4, 0.2, 600, 500, 100  # ms
SUBSTEPS = 50  # for each value: far more than a fit takes, so that the fit's own step is tested
TRUTH = dict(zip(PARAMETERS, FIRING, strict=True))
TRUTH |= {"gain": GAIN, "time_scale": TIME_SCALE, "noise": NOISE}
_GROUP_SIZE, _NEURONS = 4, 6  # in each group


def _stretch(theta: tuple[float, ...], duration: float, seed: int) -> Array:
    v = simulate(theta, (BURN_IN + duration) / TIME_SCALE, STEP / TIME_SCALE / SUBSTEPS, seed)
    kept = v[::SUBSTEPS][round(BURN_IN / STEP) :]  # with both ends
    return OFFSET + GAIN * kept + np.random.default_rng([seed, 1]).normal(0, NOISE, len(kept))


def example_text(with_rest: bool) -> str:
    values = _stretch(FIRING, FIRING_TIME, seed=1)
    if with_rest:
        before, after = (_stretch(RESTING, RESTING_TIME, seed) for seed in (2, 3))
        values = np.concatenate([before[:-1], values, after[1:]])
    return _as_csv(values, STEP)


def _as_csv(values: Array, step: float) -> str:
    """The channel's name goes into every picture, so that none passes for a recording."""
    decimals = len(str(step).partition(".")[2])
    rows = (f"{step * k:.{decimals}f},{value:.3f}\n" for k, value in enumerate(values))
    return "time (ms),simulated voltage (mV)\n" + "".join(rows)


def _write_new(texts: dict[Path, str]) -> None:
    for path, text in texts.items():
        if path.exists() and not (path.is_file() and path.read_text("latin-1") == text):
            raise InputError(
                f"{path} exists already, and is not this example. Choose another name."
            )
    for path, text in texts.items():
        write_text(text, path)


def _write_sheet(path: Path) -> None:
    from ..cells import _examples

    rows, texts = ["name\tfile\tgroup\n"], {}
    for k in range(1, 2 * _GROUP_SIZE + 1):
        group, factor = ("simulated control", 1) if k <= _GROUP_SIZE else ("simulated slow rise", 2)
        file = f"simulated_cells/cell_{k}.csv"
        texts[path.parent / file] = _as_csv(
            _examples.simulated_cell(k, rise=factor), _examples.STEP
        )
        rows += [f"simulated_{k}\t{file}\t{group}\n"]
    _write_new(texts | {path: "".join(rows)})
    print(
        f"Wrote {path}, a sheet of {len(texts)} cells. They are simulated, and are no recordings.\n"
        "The second group's `rise` is doubled, and with it `fall`. To compare the groups, run\n"
        "  snakemake cells --cores 2"
        + f" --config {quoted(f'cells={path}')}"
        * (path.name != "cells.tsv")
    )


def _write_sheet_of_steps(path: Path) -> None:
    from ..neuron._examples import CURRENTS, PULSE, TYPICAL, scattered, simulated_steps

    rng, texts = np.random.default_rng(1), {}
    rows = ["name\tfile\tgroup\tcurrents\tpulse\n"]
    protocol = f"{CURRENTS.start}:{CURRENTS.step}\t{PULSE[0]}-{PULSE[1]}"
    for k in range(1, 2 * _NEURONS + 1):
        group, factor = ("simulated control", 1) if k <= _NEURONS else ("simulated drug", 1.4)
        sweeps = simulated_steps(scattered(rng, 0.1, bias=factor * TYPICAL["bias"]), rng)
        headings = ",".join(f"simulated {n} (mV)" for n in range(1, len(sweeps) + 1))
        table = np.column_stack([sweeps[0].times, *(one.voltage for one in sweeps)])
        np.savetxt(
            text := StringIO(), table, "%.2f", ",", header=f"time (ms),{headings}", comments=""
        )
        texts[path.parent / (file := f"simulated_neurons/neuron_{k}.csv")] = text.getvalue()
        rows += [f"simulated_{k}\t{file}\t{group}\t{protocol}\n"]
    _write_new(texts | {path: "".join(rows)})
    print(
        f"Wrote {path}, a sheet of {len(texts)} neurons under steps of current. They are "
        "simulated, and are no recordings.\nThe second group needs 40% more current to fire. To "
        "compare the groups, run\n"
        f"  snakemake cells --cores 2 --config {quoted(f'cells={path}')} cell_model=none"
    )


def write_example(file: str, with_rest: bool, steps: bool = False) -> None:
    path = Path(file)
    if steps and (with_rest or path.suffix.lower() != ".tsv"):
        raise InputError("--steps writes a sheet of neurons. Run: fhnabc example steps.tsv --steps")
    if steps:
        return _write_sheet_of_steps(path)
    if path.suffix.lower() == ".tsv" and not with_rest:
        return _write_sheet(path)
    if path.suffix.lower() != ".csv":
        raise InputError(f"The example is a CSV file, and {file} does not end in .csv. Add that.")
    _write_new({path: example_text(with_rest)})

    truth = ", ".join(f"{name} {value:g}" for name, value in TRUTH.items())
    window = ["--start", str(RESTING_TIME), "--duration", str(FIRING_TIME)] * with_rest
    fit = ["fhnabc", "fit", f"./{file}" if file.startswith("-") else file, "--units", "free"]
    print(
        f"Wrote {file}. It is simulated, and is not a recording.\n"
        f"The true values are {truth}.\n"
        f"To fit it, run: {joined([*fit, *window, '--out', f'results/{path.stem}'])}"
    )
