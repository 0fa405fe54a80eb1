"""Commands that a user can paste into this system's shell."""

import os
import re
import shlex
import sys


def quoted(word: str) -> str:
    """Windows' cmd knows only double quotes, which PowerShell understands too."""
    if sys.platform != "win32" and os.name != "nt":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # A program reads backslashes before a quote as escapes.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def joined(words: list[str]) -> str:
    return " ".join(map(quoted, words))
