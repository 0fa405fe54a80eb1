"""A number for numba that stays in single precision, whatever it is combined with.

In numba, 0.5 * x and 2 * x turn a float32 into a float64, and `math.exp` calls a library for one
value at a time. Either makes a loop over lanes several times slower. With x of this type, ordinary
Python arithmetic stays in float32, and the usual functions are those of _elementary.py.
"""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import TypingError, types
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from ..runtime.compiled import _INLINED
from . import _elementary

_NUMBERS = (types.Integer, types.Float, types.Boolean)


class _Single(types.Type):
    def unify(self, _context: Any, other: Any) -> Any:
        """So that `x if x > 0 else 0` is of this type too."""
        return self if isinstance(other, _NUMBERS) else None


SINGLE = _Single("single")


@register_model(_Single)
class _AsFloat32(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.FloatType())


def _cast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    source, target = (types.float32 if kind == SINGLE else kind for kind in (source, target))
    return context.cast(builder, value, source, target)


for _kind in _NUMBERS:
    lower_cast(_kind, _Single)(_cast)


# --- Numbers, and tuples of them to any depth, as compiled code takes them apart ----------------


def kinds_in(kind: Any) -> list[Any]:
    if isinstance(kind, types.BaseTuple):
        return [leaf for part in kind for leaf in kinds_in(part)]
    if not isinstance(kind, (_Single, *_NUMBERS)):
        raise TypingError(f"Expected a real number or a tuple of them, and not {kind}.")
    return [kind]


def made_of(leaf: Any, kind: Any) -> Any:
    """Return the type that has the shape of `kind`, and only numbers of the type `leaf`."""
    if not isinstance(kind, types.BaseTuple):
        return kinds_in(kind) and leaf
    parts = [made_of(leaf, part) for part in kind]
    return types.BaseTuple.from_types(parts, getattr(kind, "instance_class", None))


def taken_apart(context: Any, builder: Any, kind: Any, value: Any, leaf: Any) -> Iterator[Any]:
    if isinstance(kind, types.BaseTuple):
        for k, part in enumerate(kind):
            yield from taken_apart(context, builder, part, builder.extract_value(value, k), leaf)
    else:
        yield _cast(context, builder, kind, leaf, value)


def put_together(context: Any, builder: Any, kind: Any, values: Iterator[Any]) -> Any:
    if not isinstance(kind, types.BaseTuple):
        return next(values)
    parts = [put_together(context, builder, part, values) for part in kind]
    return context.make_tuple(builder, kind, parts)


def _converter(leaf: Any) -> Any:
    @intrinsic
    def convert(_typing: Any, kind: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = taken_apart(context, builder, kind, arguments[0], leaf)
            return put_together(context, builder, signature.return_type, values)

        return made_of(leaf, kind)(kind), generate

    return convert


single, double, plain = map(_converter, (SINGLE, types.float64, types.float32))


@intrinsic
def tuple_like(_typing: Any, like: Any, array: Any) -> Any:
    """Return the first values of a contiguous float64 array, in the shape of the tuple `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(array)(context, builder, arguments[1]).data
        places = (builder.gep(first, [ir.IntType(32)(k)]) for k in range(len(kinds_in(like))))
        return put_together(context, builder, signature.return_type, map(builder.load, places))

    return made_of(types.float64, like)(like, array), generate


# --- What can be done with it --------------------------------------------------------------------


def _define(functions: list[Any], of_float32: Any = None, is_real: bool = True) -> None:
    """Define functions of one or two numbers by what they, or `of_float32`, do in float32."""
    for function in functions:
        _define_one(function, of_float32 or function, is_real)


def _define_one(function: Callable[..., Any], work: Any, is_real: bool) -> None:
    @overload(function, jit_options=_INLINED, strict=False)
    def _of_one(a: Any) -> Any:
        if a != SINGLE:
            return None
        return (lambda a: single(work(plain(a)))) if is_real else lambda a: work(plain(a))

    @overload(function, jit_options=_INLINED, strict=False)
    def _of_two(a: Any, b: Any) -> Any:
        if SINGLE not in (a, b) or not all(isinstance(x, (_Single, *_NUMBERS)) for x in (a, b)):
            return None
        if work is _elementary.power and isinstance(b, types.Integer):
            return lambda a, b: single(_elementary.whole_power(plain(a), b))
        if is_real:
            return lambda a, b: single(work(plain(a), plain(b)))
        return lambda a, b: work(plain(a), plain(b))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
    _define([getattr(operator, _name), getattr(operator, f"i{_name}")], getattr(operator, _name))
for _name in ("exp", "log", "sin", "cos", "tanh"):
    _define([getattr(math, _name), getattr(np, _name)], getattr(_elementary, _name))
for _name in ("sqrt", "expm1", "log1p", "log10", "tan", "sinh", "cosh", "copysign", "hypot"):
    _define([getattr(math, _name), getattr(np, _name)], getattr(np, _name))
_define([operator.pow, operator.ipow, pow, math.pow, np.power], _elementary.power)
_define([abs, math.fabs, np.abs], abs)
_define([max, np.maximum], _elementary.greater)
_define([min, np.minimum], _elementary.lesser)
_define([operator.neg, operator.pos, float, np.sign, np.floor, math.atan, math.atan2, math.erf])
_define([getattr(operator, name) for name in ("lt", "le", "eq", "ne", "ge", "gt")], is_real=False)
_define([bool, operator.not_, int, math.floor, math.isnan, math.isfinite], is_real=False)
