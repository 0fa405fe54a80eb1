"""Failures that are reported as one message, without a traceback."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the cure."""


class SamplerStopped(RuntimeError):
    """The next population cannot be made. The earlier ones remain valid."""
