"""A user's `step` as a scheme for the driver of lanes, and as a plain loop in Python."""

import inspect
import linecache
import logging
import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..runtime.compiled import inlined
from . import _linear  # noqa: F401, so that numba knows its functions before it meets them
from ._copying import Copier, plain_function
from ._driver import MOST_NOISES, Recorder, Scheme, driver
from ._single import double, single, tuple_like

logger = logging.getLogger(__name__)
Lanes = Callable[[Array, Array, Array, Recorder, Array], None]
_DOMAIN_ERROR = "math domain|expected a"  # as `math` words it, before Python 3.14 and since


@dataclass
class Stepper:
    """The functions of `Model(step=...)`. Their theta has the fixed parameters too."""

    step: Callable[..., Any]
    start: Any
    noises: Any
    observe: Callable[..., Any] | None
    constants: Callable[..., Any] | None
    checksum: str = ""  # of the code that `lanes` was compiled from
    lanes: Lanes | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.noises, int | np.integer) and 1 <= self.noises <= MOST_NOISES):
            raise InputError(
                f"`noises` is {self.noises!r}. Give the number of standard normal values that one "
                f"step takes, from 1 to {MOST_NOISES}."
            )
        if not callable(self.start):
            first = tuple(self.start) if isinstance(self.start, list | np.ndarray) else self.start
            _check_numbers(first, "`start` is", "Give a tuple of numbers, or a function of theta")
            self.start = tuple(map(float, first))
        names = "constants", "start", "step", "observe"
        for name, function in zip(names, self._functions, strict=True):
            if not isinstance(plain_function(function), FunctionType):
                raise InputError(
                    f"`{name}` is {function!r}. Give a function, written with def or lambda."
                )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"lanes": None}

    @property
    def _functions(self) -> tuple[Any, ...]:
        first, constants = self.start, self.constants or (lambda theta, dt: theta)
        start = first if callable(first) else lambda theta: first
        return constants, start, self.step, self.observe or (lambda x, theta: x[0])

    @property
    def takes_input(self) -> bool:
        arguments = inspect.signature(plain_function(self.step)).parameters.values()
        return sum(argument.default is argument.empty for argument in arguments) == 5

    def plain_path(
        self,
        theta: Array,
        n: int,
        step: float,
        rng: np.random.Generator,
        input: Array | None = None,
    ) -> Array:
        """Return n values in float64, with NaN from where the arithmetic fails."""
        constants, start, advance, observe = map(plain_function, self._functions)
        values, normals = np.full(n, np.nan), rng.standard_normal((n - 1, self.noises))
        whole = tuple(np.asarray(theta, float).tolist())
        try:
            c, x = constants(whole, step), start(whole)
            _check_numbers(c, "`constants` returned", "Return a tuple of numbers", nested=True)
            _check_numbers(x, "`start` returned", "Return a tuple of numbers")
            if not isinstance(y := observe(x, c), Real | complex):
                raise InputError(f"The model's `observe` returned {y!r:.80}. Return one number.")
            values[0], size = y, len(x)
            for i, z in enumerate(normals):
                x = advance(x, c, step, tuple(z.tolist()), *([] if input is None else [input[i]]))
                if not i:
                    cure = f"Return a tuple as long as `start`, which has {size}"
                    _check_numbers(x, "`step` returned", cure, size=size)
                values[i + 1] = np.nan if isinstance(y := observe(x, c), complex) else y
        except Exception as error:
            is_domain = type(error) is ValueError and re.search(_DOMAIN_ERROR, str(error))
            if not (is_domain or isinstance(error, ArithmeticError)):
                raise self._fault_of(error, len(whole)) from error
        return values

    def _fault_of(self, error: Exception, size: int) -> InputError:
        own = [f for f in traceback.extract_tb(error.__traceback__) if not _is_library(f.filename)]
        place = f" in {_at(own[-1].filename, own[-1].lineno or 0)}" if own else ""
        if isinstance(error, InputError):
            return InputError(f"{error.cause} That is{place}." if place else error.cause)
        second = "theta, as the model was given no `constants`"
        if self.constants:
            second = "the result of constants(theta, dt)"
        return InputError(
            f"The model raised {error!r}{place}. Its functions are called as step(x, theta, dt, z) "
            f"and observe(x, theta). Their second argument is {second}. theta is a tuple of the "
            f"prior's {size} values in their order, the fixed ones too, and z has `noises` = "
            f"{self.noises} values."
        )

    def refresh(self, thetas: Array, dt: float) -> Lanes:
        """Compile the functions, unless that was done for exactly the code that they now run."""
        copier = Copier()
        copies = [copier.function(plain_function(function)) for function in self._functions]
        if (checksum := copier.checksum.hexdigest()) == self.checksum and self.lanes:
            return self.lanes
        input = np.zeros(2) if self.takes_input else None
        for theta in thetas:  # Python names a mistake better than numba does
            self.plain_path(theta, 2, dt, np.random.default_rng(0), input)
        try:
            lanes = self._compiled(copies, thetas.shape[1], single)
        except Exception as slower:
            try:
                lanes = self._compiled(copies, thetas.shape[1], double)
            except Exception as error:
                raise InputError(
                    f"numba cannot compile the model: {_cause_of(error, self.step)} Keep to "
                    "numbers, tuples and the functions of `math`, or give `simulate` in place of "
                    "`step`."
                ) from None
            logger.warning(
                "Warning: the model runs in float64, which is slower, because of %s",
                _place_of(slower, self.step),
            )
        self.lanes, self.checksum = lanes, checksum
        return lanes

    def _compiled(self, copies: Sequence[Any], size: int, real: Any) -> Lanes:
        constants, start, step, observe = copies
        like, count = (0.0,) * size, 4 + self.takes_input
        scheme = Scheme(
            numba.njit(lambda theta, dt, substeps: double(constants(tuple_like(like, theta), dt))),
            numba.njit(lambda theta, input, key: start(tuple_like(like, theta))),
            inlined(lambda x, c, dt, z, input: step(*real((x, c, dt, z, input))[:count])),
            inlined(lambda x, c, z: observe(real(x), real(c))),
            step_noises=int(self.noises),
        )
        drive = driver(scheme)
        lanes = numba.njit(
            lambda thetas, keys, inputs, recorder, paths: drive(
                thetas, keys, inputs, recorder, paths
            ),
            nogil=True,
            error_model="numpy",
            fastmath={"contract"},
        )
        arrays = np.empty((0, size)), np.empty(0, np.uint64), np.empty(0)
        example = (*arrays, Recorder(1.0, 1, 0), np.empty((0, 0), np.float32))
        lanes.compile(tuple(map(numba.typeof, example)))
        return lanes


def _check_numbers(value: Any, said: str, cure: str, nested: bool = False, size: int = 0) -> None:
    def is_valid(part: Any) -> bool:
        is_nested = nested and isinstance(part, tuple)
        return all(map(is_valid, part)) if is_nested else isinstance(part, Real | complex)

    is_tuple = isinstance(value, tuple) and value and size in (0, len(value))
    if not (is_tuple and all(map(is_valid, value))):
        raise InputError(f"The model's {said} {value!r:.80}. {cure}.")


def _at(file: str, line: int) -> str:
    text = linecache.getline(file, line).strip()
    return f"line {line} of {Path(file).name}" + f" ({text})" * bool(text)


def _is_library(file: str) -> bool:
    homes = [Path(module.__file__ or "").resolve().parent for module in (numba, np, inspect)]
    homes.append(Path(__file__).resolve().parents[1])
    return any(map(Path(file).resolve().is_relative_to, homes))


def _message_of(error: Exception) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", str(error))  # numba colours it


def _place_of(error: Exception, step: Any) -> str:
    """numba's message names the innermost line first."""
    places = r'(?:File "|Raised from )(.+?)(?:", line | \()(\d+)'
    for file, line in re.findall(places, _message_of(error)):
        if not _is_library(file):
            return f"{_at(file, int(line))}."
    code = plain_function(step).__code__
    return f"the function in {_at(code.co_filename, code.co_firstlineno)}."


def _cause_of(error: Exception, step: Any) -> str:
    if isinstance(error, InputError):  # which names the call, and has no line from numba
        return error.cause
    lines = (line.strip() for line in _message_of(error).splitlines())
    telling = [line for line in lines if line and not line.startswith("Failed in nopython")]
    cause = " ".join(telling[: 1 + telling[0].endswith(":")])
    cause = cause.partition(" Raised from ")[0].rstrip(".")
    return f"{cause:.300}. See {_place_of(error, step)}"
