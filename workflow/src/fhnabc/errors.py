"""Failures that are reported as one message, without a traceback."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Cures = Mapping[str, Any]  # options and their new values. None drops an option
Result = TypeVar("Result")
_MOST_TRIALS = 12


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the cure.

    Attributes
    ----------
    cures : dict
        The keywords with which the call would succeed, where there are any. None drops a keyword.

    Examples
    --------
    >>> try:
    ...     fhnabc.fit(9 + fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20))
    ... except fhnabc.InputError as error:
    ...     print(error.cures)
    {'center': True}
    """

    def __init__(self, *cause: object, **cures: Any) -> None:
        super().__init__(*cause)
        self.cures = cures

    @property
    def cause(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        keywords = ", ".join(f"{name}={value!r}" for name, value in self.cures.items())
        return f"{self.cause} To go on, pass: {keywords}" if keywords else self.cause


class SamplerStopped(RuntimeError):
    """The next population cannot be made. The earlier ones remain valid."""


def with_all_cures(attempt: Callable[[Cures], Result], opening: str = "") -> Result:
    """Return the result of `attempt({})`, or raise one refusal for all that is wrong.

    Each cure is tried, to find the next fault. So the cures of the refusal are known to end it.
    """
    causes: list[str] = []
    cures: dict[str, Any] = {}
    for _ in range(_MOST_TRIALS):
        try:
            result = attempt(cures)
        except InputError as error:
            causes += [] if error.cause in causes else [error.cause]
            if cures | error.cures == cures:
                raise InputError(opening + " ".join(causes)) from error
            cures |= error.cures
        else:
            if not causes:
                return result
            raise InputError(opening + " ".join(causes), **cures)
    raise InputError(opening + " ".join(causes[:3]))  # the cures undo each other
