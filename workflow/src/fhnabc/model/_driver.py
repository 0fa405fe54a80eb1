"""The loop over lanes, for any model that is written for one path.

A `Scheme` is a few scalar functions on tuples. `driver` inlines them into loops over 32 paths,
which the compiler turns into vector instructions. Only the paper's model has a loop of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from llvmlite import ir
from numba import TypingError, carray, types
from numba.extending import intrinsic
from numpy import float32, uint32

from ..runtime.arrays import Array
from ..runtime.compiled import inlined, merged
from ..runtime.intrinsics import _aligned, on_stack
from ._single import SINGLE, kinds_in, made_of, plain, put_together, single, taken_apart
from .lanes import _store_tile
from .noise import LANES, TILE, next_normals, seed_lane

MOST_NOISES = 32
_GENERATORS_SIZE, _TILE_SIZE, _NOISE_SIZE = 4 * LANES, TILE * LANES, MOST_NOISES * LANES


@inlined
def _unchanged(x: tuple, c: tuple, z: tuple, input: float) -> tuple:
    return x


@dataclass(frozen=True)
class Scheme:
    """A model for one path, as `inlined` functions. x is its state, and z holds standard normals.

    `constants` and `start` run once for a path, in float64, and get its row of thetas. The others
    compute with the numbers of _single.py, so they may be written in ordinary arithmetic.
    """

    constants: Callable[..., Any]  # (theta, dt, substeps) -> c
    start: Callable[..., Any]  # (theta, the first input, the path's key) -> x
    step: Callable[..., Any]  # (x, c, dt, z, input) -> x, with `step_noises` fresh normals
    observe: Callable[..., Any]  # (x, c, z) -> a value, with the z that `before_steps` had
    before_steps: Callable[..., Any] = _unchanged  # (x, c, z, input) -> x, once for each value
    step_noises: int = 0
    value_noises: int = 0


class Recorder(NamedTuple):
    """How a path becomes a row of values: value i is (y - origin) / unit after i x substeps."""

    dt: float
    substeps: int
    burn_in: int  # values that are dropped
    origin: float = 0.0
    unit: float = 1.0


# A table holds a tuple for each lane, as a row of float32 for each of its numbers.


@intrinsic
def _table_for(_typing: Any, like: Any) -> Any:
    def generate(_context: Any, builder: Any, *_: Any) -> Any:
        return _aligned(builder, ir.FloatType(), LANES * max(1, len(kinds_in(like))))

    return types.CPointer(types.float32)(like), generate


def _places(builder: Any, table: Any, lane: Any, like: Any) -> list[Any]:
    rows = (builder.add(lane, lane.type(LANES * row)) for row in range(len(kinds_in(like))))
    return [builder.gep(table, [place], inbounds=True) for place in rows]


@intrinsic
def _store(_typing: Any, table: Any, lane: Any, like: Any, value: Any) -> Any:
    if len(kinds_in(value)) != len(kinds_in(like)):
        raise TypingError("A step must return a state that is as long as the first.")

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        numbers = taken_apart(context, builder, value, arguments[3], SINGLE)
        for number, place in zip(numbers, _places(builder, *arguments[:2], value), strict=True):
            builder.store(number, place)

    return types.void(table, types.intp, like, value), generate


@intrinsic
def _load(_typing: Any, table: Any, lane: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = map(builder.load, _places(builder, *arguments[:2], like))
        return put_together(context, builder, signature.return_type, numbers)

    return made_of(SINGLE, like)(table, types.intp, like), generate


# The compiler unrolls a short loop over lanes, and then leaves it scalar. So each loop has work
# enough: it draws its own last pair of normals, and the last step's loop also observes.


@inlined
def _draw_ahead(generators: Array, table: Any, like: tuple) -> None:
    for row in range(0, len(like) - 2, 2):
        for lane in range(LANES):
            place = LANES * row + lane
            table[place], table[place + LANES] = next_normals(generators, lane)


@inlined
def _drawn(generators: Array, table: Any, lane: int, like: tuple) -> tuple:
    if len(like):
        place = LANES * ((len(like) - 1) & ~1) + lane
        table[place], table[place + LANES] = next_normals(generators, lane)
    return _load(table, lane, like)


def driver(scheme: Scheme) -> Callable[[Array, Array, Array, Recorder, Array], None]:
    """Return the body of a compiled function that simulates the scheme."""
    constants, start, step, observe = scheme.constants, scheme.start, scheme.step, scheme.observe
    before_steps = scheme.before_steps
    of_step, of_value = (0.0,) * scheme.step_noises, (0.0,) * scheme.value_noises

    def drive(thetas: Array, keys: Array, inputs: Array, recorder: Recorder, paths: Array) -> None:
        """Fill row j of `paths`, which has two values or more, under thetas[j] and keys[j].

        inputs[i] acts from value i to the next, and inputs[0] during the burn-in too. The last
        acts to the end, so a model without an input is given a single 0.
        """
        dt, substeps, burn_in, origin, unit = recorder
        like_c, like_x = constants(thetas[0], dt, substeps), start(thetas[0], inputs[0], keys[0])
        cs, xs = _table_for(like_c), _table_for(like_x)
        step_zs, value_zs = on_stack(_NOISE_SIZE, float32), on_stack(_NOISE_SIZE, float32)
        generators = carray(on_stack(_GENERATORS_SIZE, uint32), (4, LANES))
        tile = carray(on_stack(_TILE_SIZE, float32), (TILE, LANES))
        factor = 1 / unit

        for first in range(0, len(paths), LANES):
            for lane in range(LANES):
                j = min(first + lane, len(paths) - 1)  # spare lanes repeat the last path
                _store(cs, lane, like_c, constants(thetas[j], dt, substeps))
                _store(xs, lane, like_x, start(thetas[j], inputs[0], keys[j]))
                seed_lane(generators, lane, keys[j])

            if burn_in == 0:
                _draw_ahead(generators, value_zs, of_value)
                for lane in range(LANES):
                    x, c = _load(xs, lane, like_x), _load(cs, lane, like_c)
                    y = observe(x, c, _drawn(generators, value_zs, lane, of_value))
                    tile[0, lane] = plain((single(y) - origin) * factor)

            for i in range(1 - burn_in, paths.shape[1]):
                input, t = single(inputs[min(max(i - 1, 0), len(inputs) - 1)]), i & (TILE - 1)
                _draw_ahead(generators, value_zs, of_value)
                for lane in range(LANES):
                    x, c = _load(xs, lane, like_x), _load(cs, lane, like_c)
                    z = _drawn(generators, value_zs, lane, of_value)
                    _store(xs, lane, like_x, before_steps(x, c, z, input))
                for _ in range(substeps - 1):
                    _draw_ahead(generators, step_zs, of_step)
                    for lane in range(LANES):
                        x, c = _load(xs, lane, like_x), _load(cs, lane, like_c)
                        z = _drawn(generators, step_zs, lane, of_step)
                        _store(xs, lane, like_x, step(x, c, single(dt), z, input))
                _draw_ahead(generators, step_zs, of_step)
                for lane in range(LANES):
                    x, c = _load(xs, lane, like_x), _load(cs, lane, like_c)
                    z = _drawn(generators, step_zs, lane, of_step)
                    _store(xs, lane, like_x, step(x, c, single(dt), z, input))
                    y = observe(_load(xs, lane, like_x), c, _load(value_zs, lane, of_value))
                    tile[t, lane] = plain((single(y) - origin) * factor)
                if i >= 0 and (t == TILE - 1 or i == paths.shape[1] - 1):
                    _store_tile(tile, paths, first, i - t)

    return merged(drive)
