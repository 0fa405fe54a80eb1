"""What "the same code" means: a fingerprint of a file and of all that it imports.

Comments, docstrings and formatting do not count. Neither do libraries outside the given roots.
A file that names the folder `templates` beside it counts with all that is in there.
"""

import ast
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

from .._released import successors

PACKAGE = Path(__file__).parents[1]
_AT_ONCE = ""


@dataclass
class _Source:
    with_prose: bool = True  # or else any text with a space in it counts as the same text
    digest: bytes = b""
    has_templates: bool = False
    # Each import's dots, module, and the name whose use sets it off.
    imports: list[tuple[int, str, str]] = field(default_factory=list)
    foreign_names: set[str] = field(default_factory=set)  # x in `y.x` and `from y import x`
    own_names: set[str] = field(default_factory=set)

    def read(self, node: Any, trigger: str | None = _AT_ONCE) -> Any:
        """Note a node's imports and names, and return it without docstrings and positions.

        An import inside a function waits for a use of that function. One under TYPE_CHECKING,
        where `trigger` is None, announces a lazy export and waits for a use of the exported name.
        """
        if isinstance(node, list):
            return [self.read(item, trigger) for item in node if not _is_docstring(item)]
        if not isinstance(node, ast.AST):
            return node
        match node:
            case ast.Name(name):
                self.own_names.add(name)
                return [name]
            case ast.Constant("templates"):
                self.has_templates = True
            case ast.Constant() | ast.JoinedStr() if not self.with_prose and _is_prose(node):
                return "prose"
            case ast.Attribute(attr=name):
                self.foreign_names.add(name)
            case ast.Import(names):
                self.imports += [(0, alias.name, trigger or _AT_ONCE) for alias in names]
            case ast.ImportFrom(module, names, dots):
                for alias in names:
                    waits_for = alias.name if trigger is None else trigger
                    self.imports += [(dots, module or "", waits_for)]
                    self.imports += [(dots, f"{module or ''}.{alias.name}".strip("."), waits_for)]
                    self.foreign_names.update([] if trigger is None else [alias.name])
            case ast.FunctionDef(name) if not trigger and not name.startswith("__"):
                trigger = name
            case ast.If(ast.Name("TYPE_CHECKING"), body, other):
                return self.read(body, None), self.read(other, trigger)
        # Newer Pythons add fields, which are empty for older syntax.
        fields = [(key, value) for key, value in ast.iter_fields(node) if value not in (None, [])]
        return type(node).__name__, [(key, self.read(value, trigger)) for key, value in fields]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _is_prose(node: ast.AST) -> bool:
    texts = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
    return any(isinstance(text, str) and " " in text for text in texts)


@cache
def _source(path: Path, with_prose: bool = True) -> _Source:
    source = _Source(with_prose)
    shape = source.read(ast.parse(path.read_bytes(), path).body)
    if source.has_templates:
        shape += [file.read_bytes() for file in sorted(path.parent.glob("templates/*"))]
    source.digest = hashlib.sha256(ascii(shape).encode()).digest()
    return source


@cache
def _files_of(module: str, root: Path) -> list[Path]:
    """Importing a module also runs the `__init__.py` of each package above it."""
    if root == PACKAGE.parent and module.partition(".")[0] != PACKAGE.name:
        return []  # after a pip install, every other library lies in this folder too
    folder, files = root, []
    stem = root / module.replace(".", "/")
    if root == PACKAGE.parent and "." in module and not Path(f"{stem}.py").exists():
        for new in [] if (stem / "__init__.py").exists() else successors(module):
            files += _files_of(new, root)
    for part in module.split("."):
        files += [folder / f"{part}.py" if part else folder, folder / part / "__init__.py"]
        folder /= part
    return [file for file in files if file.is_file()]


@cache
def _packages_above(file: Path) -> list[Path]:
    return list(takewhile(Path.is_file, (folder / "__init__.py" for folder in file.parents)))


def _imported(files: set[Path], roots: tuple[Path, ...]) -> Iterator[Path]:
    used = {_AT_ONCE}.union(*(_source(file).foreign_names for file in files))
    for file in files:
        for dots, module, trigger in _source(file).imports:
            if trigger in used or trigger in _source(file).own_names:
                for root in [file.parents[dots - 1]] if dots else roots:
                    yield from _files_of(module, root)
        yield from _packages_above(file)


def dependencies(
    *entries: Path, roots: tuple[Path, ...] = (PACKAGE.parent,), without: tuple[Path, ...] = ()
) -> list[Path]:
    """The entries, and each file below `roots` that running them can import.

    The files and folders in `without` are not entered, unless they hold an entry.
    """
    files = set(entries)
    closed = {part for part in without if not any(file.is_relative_to(part) for file in files)}
    while more := {
        f for f in set(_imported(files, roots)) - files if closed.isdisjoint([f, *f.parents])
    }:
        files |= more
    return sorted(files)


def _digest(files: list[Path], with_prose: bool = True) -> str:
    """Files count by their own names, so that moving the project changes nothing."""
    parts = sorted(_source(file, with_prose).digest + file.name.encode() for file in files)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


@cache
def fingerprint(*entries: Path, roots: tuple[Path, ...] = (PACKAGE.parent,)) -> str:
    return _digest(dependencies(*entries, roots=roots))
