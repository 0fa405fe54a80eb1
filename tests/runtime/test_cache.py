"""The cache of compiled code, seen from fresh processes."""

import errno
import getpass
import os
import shutil
import subprocess
import sys

import pytest
from plain import THETA

import fhnabc
from fhnabc.runtime.sources import PACKAGE

PROGRAM = """
import numpy as np
from fhnabc.runtime.streams import proposal_keys
print(proposal_keys(np.uint64(1), 0, 1)[0], len(proposal_keys.stats.cache_hits))
"""
WITHOUT_FLOCK = """
import fcntl, os
def flock(file, operation, usual=fcntl.flock):
    number = file if isinstance(file, int) else file.fileno()
    if os.readlink(f"/proc/self/fd/{{number}}").startswith("{below}"):
        raise OSError({errno}, "no locks here")
    usual(file, operation)
fcntl.flock = flock
"""
FIRST_KEY = 10451216379200822465  # SplitMix64's first output from 1


def run(tmp_path, program=PROGRAM):
    """The program's result, whether its code came from the cache, and its warnings."""
    places = {"NUMBA_CACHE_DIR": "numba", "XDG_CACHE_HOME": "user", "TMPDIR": ""}
    environment = os.environ | {name: str(tmp_path / place) for name, place in places.items()}
    command = [sys.executable, "-B", "-c", program]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    return *map(int, done.stdout.split()), done.stderr


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    run_in = tmp_path_factory.mktemp("compiled")
    assert run(run_in)[:2] == (FIRST_KEY, False)
    return run_in


@pytest.fixture
def warm(compiled, tmp_path):
    """`tmp_path` as it is after the program's first run."""
    shutil.copytree(compiled, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: content[:-100]),
        ("nbc", lambda content: content[:200] + bytes(2000) + content[2200:]),
    ],
    ids=["empty", "cut short", "a hole in the machine code"],
)
@pytest.mark.slow
def test_a_damaged_file_is_compiled_again_once(tmp_path, warm, ending, damage):
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(tmp_path), run(tmp_path)] == [(FIRST_KEY, False, ""), (FIRST_KEY, True, "")]


@pytest.mark.skipif(sys.platform != "linux", reason="finds a file's path through /proc")
@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
@pytest.mark.slow
def test_a_folder_without_flock_is_passed_over(tmp_path, code):
    leftover = tmp_path / f"numba/fhnabc-{getpass.getuser()}/lock"
    leftover.parent.mkdir(parents=True)
    leftover.touch()
    fault = WITHOUT_FLOCK.format(below=tmp_path / "numba", errno=getattr(errno, code))
    assert run(tmp_path, fault + PROGRAM) == (FIRST_KEY, False, "")
    assert list(tmp_path.glob("user/**/*.nbc")) and not list(tmp_path.glob("numba/**/*.nbc"))


@pytest.mark.skipif(sys.platform != "linux", reason="finds a file's path through /proc")
def test_without_any_flock_it_warns_and_compiles(tmp_path):
    key, _, warning = run(tmp_path, WITHOUT_FLOCK.format(below="/", errno=errno.ENOSYS) + PROGRAM)
    assert key == FIRST_KEY and "NUMBA_CACHE_DIR" in warning


def test_only_an_edit_to_a_callee_in_another_file_compiles_again(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "fhnabc")
    (package / "caller.py").write_text(
        "from .runtime.compiled import compiled\nfrom .callee import value\n"
        "@compiled\ndef call(): return value()\n"
    )
    program = "from fhnabc.caller import call; print(call(), len(call.stats.cache_hits))"
    for body, expected in (("1", (1, False)), ("1  # one", (1, True)), ("2", (2, False))):
        (package / "callee.py").write_text(
            f"from .runtime.compiled import inlined\n@inlined\ndef value(): return {body}\n"
        )
        assert run(tmp_path, program)[:2] == expected


def test_a_moved_or_reworded_package_is_not_compiled_again(tmp_path, warm):
    streams = shutil.copytree(PACKAGE, tmp_path / "fhnabc") / "runtime/streams.py"
    streams.write_text("# A comment.\n" + streams.read_text("utf-8"), "utf-8")
    program = f"{PROGRAM}assert proposal_keys.py_func.__code__.co_filename == {str(streams)!r}"
    assert run(tmp_path, program)[:2] == (FIRST_KEY, True)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_process_can_compile(tmp_path):
    program = f"""{PROGRAM}
import os, sys
from fhnabc.runtime.streams import uniforms
sys.stdout.flush()
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
print(len(uniforms(np.ones(3, np.uint64), 0, 1)))
"""
    assert run(tmp_path, program)[:3] == (FIRST_KEY, False, 3)


@pytest.mark.parametrize("library", ["numba", "llvmlite"])
@pytest.mark.slow
def test_two_versions_of_a_library_keep_their_own_machine_code(tmp_path, warm, library):
    other = f"import numba, {library}\n{library}.__version__ += '+other'\n{PROGRAM}"
    assert [run(tmp_path, program)[1] for program in (other, PROGRAM)] == [False, True]


@pytest.mark.slow
def test_without_compiling_the_plain_model_runs_and_a_fit_says_why_not(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    program = f"""
import sys, fhnabc
v = fhnabc.simulate({THETA}, 4)
print(round(1e6 * v[-1]), round(fhnabc.log_likelihood(v, {THETA})))
assert all(getattr(fhnabc, name) for name in fhnabc.__all__)
mine = fhnabc.Model({{"a": (0, 1)}}, lambda theta, n, step, rng: rng.random(n))
for call in (
    lambda: fhnabc.fit(v),
    lambda: fhnabc.fit(v, units="free"),
    lambda: fhnabc.fit(v, model=mine, summaries="canonical"),
    lambda: fhnabc.spectral_density(v, 1),
    lambda: fhnabc.invariant_density(v),
):
    try:
        call()
    except fhnabc.InputError as error:
        print(error, file=sys.stderr)
"""
    last, likelihood, refusals = run(tmp_path, program)
    monkeypatch.delenv("NUMBA_DISABLE_JIT")
    v = fhnabc.simulate(THETA, 4)
    assert (last, likelihood) == (round(1e6 * v[-1]), round(fhnabc.log_likelihood(v, THETA)))
    assert refusals.count("NUMBA_DISABLE_JIT is set") == 5
