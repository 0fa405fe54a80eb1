"""What counts as the same code, in small made-up projects."""

import ast
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fhnabc.runtime.sources import PACKAGE, dependencies, fingerprint

PROJECT = {
    "main.py": "import json\nfrom kit.inner import run\n",
    "kit/__init__.py": "if TYPE_CHECKING:\n    from .lazy import export as export\n",
    "kit/inner/__init__.py": "from .. import helper\nfrom .engine import run\n",
    "kit/inner/engine.py": "class Run:\n    def plot(self):\n        from ..plots import draw\n",
    "kit/helper.py": "X = 1\n",
    "kit/lazy.py": "X = 1\n",
    "kit/plots.py": "X = 1\n",
    "kit/unused.py": "X = 1\n",
}
IMPORTED = ["main.py", "kit/__init__.py", "kit/inner/__init__.py", "kit/inner/engine.py"]
IMPORTED += ["kit/helper.py"]


def fingerprint_of(files):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, "utf-8")
        return fingerprint(Path(folder, "main.py"), roots=(Path(folder),))


@pytest.mark.parametrize(
    ("use", "more"),
    [
        ("", []),
        ("run().plot()", ["kit/plots.py"]),
        ("from kit import export", ["kit/lazy.py"]),
        ("import kit\nkit.export()", ["kit/lazy.py"]),
        ("def main():\n    import kit.unused\nmain()", ["kit/unused.py"]),
        ("class A:\n    def __init__(self):\n        import kit.unused", ["kit/unused.py"]),
        ("try:\n    import kit.unused\nexcept ImportError:\n    pass", ["kit/unused.py"]),
    ],
)
def test_an_edit_counts_exactly_where_the_file_can_be_imported(use, more):
    files = PROJECT | {"main.py": PROJECT["main.py"] + use + "\n"}
    before = fingerprint_of(files)
    counting = [n for n in files if fingerprint_of(files | {n: files[n] + "Y = 2\n"}) != before]
    assert set(counting) == {*IMPORTED, *more}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("x = 1", "x = 1.0"),
        ("x = 0", "x = False"),
        ("x = None", "x = ''"),
        ("x = 'a # b'", "x = 'a # c'"),
        ("x = ['a']", "x = ['b']"),
        ("x = a - (b - c)", "x = a - b - c"),
        ("if a:\n    b()\n    c()", "if a:\n    b()\nc()"),
    ],
)
def test_small_edits_count(one, other):
    assert fingerprint_of({"main.py": one}) != fingerprint_of({"main.py": other})


@given(st.sampled_from(sorted(PACKAGE.rglob("*.py"))), st.text(max_size=20))
def test_comments_docstrings_and_formatting_do_not(module, words):
    text = module.read_text("utf-8")
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body[: ast.get_docstring(node) is not None] = [ast.Expr(ast.Constant(words))]
    rewritten = f"# {words!r}\n\n{ast.unparse(tree)}  # the end\n".replace("\n", "\r\n")
    assert fingerprint_of({"main.py": rewritten}) == fingerprint_of({"main.py": text})


def test_an_old_name_leads_to_the_new_module(tmp_path):
    (tmp_path / "main.py").write_text("from fhnabc.likelihood import log_likelihood")
    assert PACKAGE / "model/_likelihood.py" in dependencies(tmp_path / "main.py")


def test_libraries_that_pip_puts_beside_the_package_do_not_count(tmp_path):
    """Reading them all would take over a minute at every start."""
    shutil.copytree(PACKAGE, tmp_path / "fhnabc")
    (tmp_path / "numpy.py").write_text("X = 1\n")
    code = (
        "from fhnabc.runtime.sources import PACKAGE, fingerprint\n"
        "print(PACKAGE.parent, fingerprint(PACKAGE / 'fitting.py'), end='')"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed == f"{tmp_path} {fingerprint(PACKAGE / 'fitting.py')}"
