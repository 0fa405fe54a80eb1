"""Output into a pipe that its reader may close early, or whose encoding lacks our symbols."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

_SPELT = str.maketrans(
    {"√": "sqrt ", "−": "-", "ε": "epsilon", "γ": "gamma", "β": "beta", "σ": "sigma"}
)


class _Outlet:
    """A stream whose reader may leave early, as `head` does. The work then goes on in silence."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        try:
            self.stream.write(text)
            self.stream.flush()
        except UnicodeEncodeError:  # Windows redirects output in a code page such as cp1252
            encoding = self.stream.encoding
            self.write(text.translate(_SPELT).encode(encoding, "backslashreplace").decode(encoding))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())
        return len(text)


@contextmanager
def closable_output() -> Iterator[None]:
    out, err = (cast(TextIO, stream and _Outlet(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield
