"""The manual's commands work, print what it shows, and its links lead somewhere."""

import doctest
import inspect
import math
import re
import shlex
import subprocess
import sys
from importlib import import_module
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
import scipy
from files import command
from projects import ROOT, blocks

import fhnabc
from fhnabc import load_run
from fhnabc._models import MODELS
from fhnabc.cli.example import TRUTH

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("[dr]*/README.md")])
NUMBER = r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?%?"


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def steps(page, program="fhnabc"):
    """The arguments of each call of the program, with the output that the page shows below it."""
    blocks = re.findall(r"```sh\n(.*?)```(?:\s*```text\n(.*?)```)?", text_of(page), re.DOTALL)
    for commands, shown in blocks:
        lines = re.findall(rf"^{program} (.*)", commands, re.MULTILINE)
        for line in lines:
            yield shlex.split(line, comments=True), (line == lines[-1] and shown) or "…"


def is_near(printed, shown):
    """Another processor draws other particles, which move an estimate as another seed does."""
    ours, theirs = (float(text.replace(",", "").rstrip("%")) for text in (printed, shown))
    if shown.endswith("%"):
        return abs(ours - theirs) <= 2
    if "." not in shown:
        return abs(ours - theirs) <= 0.01 * abs(theirs)
    last_digit = 10.0 ** -len(shown.partition(".")[2])
    return abs(ours - theirs) <= 0.1 * abs(theirs) + last_digit / 2


def is_as_shown(printed, shown):
    """The words must be the same, and the numbers near."""
    parts = [re.split(f"({NUMBER})", " ".join(part.split())) for part in shown.split("…")]
    pattern = ".*".join(f"(?<![\\d.])({NUMBER})".join(map(re.escape, p[::2])) for p in parts)
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return bool(found) and all(map(is_near, found.groups(), (n for p in parts for n in p[1::2])))


def test_other_words_or_numbers_are_not_as_shown():
    printed = "Read 6,000.\nepsilon   0.104\nModel check: the fit misses 1 of 8, by +31%."
    assert is_as_shown(printed, "…\nepsilon 0.110\n… misses 1 of 8, by +30%.")
    assert not is_as_shown(printed, "…\nModel check: no misfit …")
    assert not is_as_shown(printed, "epsilon 0.104\n…")
    for wrong in ("Read 6,100. …", "… epsilon 0.120 …", "… misses 2 of 8, …", "… by +21%."):
        assert not is_as_shown(printed, wrong)


def follow(page, capsys):
    for arguments, shown in steps(page):
        code, out, err = command(capsys, *arguments)
        assert code == 0, err
        assert is_as_shown(out, shown), out


@pytest.mark.slow
def test_the_tutorial_on_groups_prints_what_it_shows(capsys, tmp_path, monkeypatch):
    """tests/workflow/test_cells.py runs its last step on a smaller sheet."""
    monkeypatch.chdir(tmp_path)
    follow("docs/tutorial.md", capsys)
    for arguments, shown in list(steps("docs/tutorial.md", "snakemake"))[:-1]:
        run = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", *arguments]
        printed = subprocess.check_output(run, stderr=subprocess.STDOUT, text=True)
        assert shown != "…" and is_as_shown(printed, shown), printed
    assert (tmp_path / "results/sweeps.png").is_file()


@pytest.mark.slow
def test_the_readmes_model_is_fitted():
    exec(blocks("README.md", "## Fit an SDE")[0], names := {})
    summary = names["run"].summary()
    assert (abs(summary["mean"] - [4, 0.6]) < 3 * summary["sd"]).all() and summary["sd"].max() < 0.5


@pytest.mark.slow
def test_the_page_on_one_sweep_prints_what_it_shows(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/one_sweep.md", capsys)
    for file in re.findall(r"`(results/cell_1/\S+)`", text_of("docs/one_sweep.md")):
        assert (tmp_path / file).is_file()


@pytest.mark.slow
def test_the_tutorial_on_the_paper_plans_what_it_shows(fresh):
    """Its fits take too long to run here."""
    page, plans = "docs/tutorial_paper.md", ""
    for arguments, shown in steps(page, "snakemake"):
        dry = [sys.executable, "-m", "snakemake", "--dry-run", *arguments]
        plan = subprocess.check_output(dry, cwd=fresh, text=True)
        assert is_as_shown(plan, shown), plan
        plans += plan
    files = re.findall(r'[`"](results/(?:runs|figures)/[^`"]+)', text_of(page))
    assert files and all(file in plans for file in files)


@pytest.mark.slow
def test_the_tutorial_on_the_paper_prints_the_posterior_that_it_shows(fresh, capsys, monkeypatch):
    (code,) = blocks("docs/tutorial_paper.md", "## 2.")
    run = re.search('results/runs/[^"]+', code)[0] + "/particles.parquet"
    subprocess.run([sys.executable, "-m", "snakemake", run, "--cores=2"], cwd=fresh, check=True)
    monkeypatch.chdir(fresh)
    exec(code, {})
    shown = text_of("docs/tutorial_paper.md").split(code)[1].split("```")[2].removeprefix("text")
    assert is_as_shown(capsys.readouterr().out, shown)


@pytest.mark.slow
def test_the_first_fit_in_free_units_needs_no_file(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (write, _), (fit, _) = steps("docs/free_units.md")
    assert shlex.join(fit) in command(capsys, *write).out
    assert command(capsys, *fit, "--budget=1", "--particles=50", "--pilot=100").code == 0
    assert (tmp_path / fit[-1] / "report.html").is_file()


@pytest.mark.slow
def test_the_example_of_a_refinement_narrows_around_the_truth(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/refinement.md", capsys)
    run = load_run("results/refined")
    refined, before = run.summary(), run.unrefined.summary()
    assert (refined["sd"] < before["sd"] / 2).all()
    assert (abs(refined["mean"] - pd.Series(TRUTH)) < 3 * refined["sd"]).all()


@pytest.mark.slow
def test_the_page_of_public_names_has_them_all_as_their_docstrings_do(tmp_path, monkeypatch):
    page = text_of("docs/api.md")
    owners = {"fhnabc": fhnabc, "run": fhnabc.Run}
    rows = re.findall(r"^\| `(\w+)\.(\w+)\(?(.*?)\)?` \| (.*) \|$", page, re.MULTILINE)
    for owner, name, arguments, meaning in rows:
        public = getattr(owners[owner], name)
        assert meaning == inspect.getdoc(public).partition("\n")[0]
        if inspect.isfunction(public) or arguments:
            real = ", ".join(inspect.signature(public).parameters).removeprefix("self").strip(", ")
            assert re.fullmatch(arguments.replace("…", ".+"), real), name
    listed = {(owner, name) for owner, name, *_ in rows}
    assert {("fhnabc", name) for name in fhnabc.__all__} <= listed
    members = {name for name in dir(fhnabc.Run) if not name.startswith("_")}
    assert {("run", name) for name in members - {"fitted", "source"}} <= listed  # in its prose

    monkeypatch.chdir(tmp_path)
    exec(blocks("docs/api.md", "# Python names")[0], {})
    assert len(load_run("results/mine").summary()) == 4


@pytest.mark.parametrize(("algorithm", "length"), [(1, 29), (2, 9)])
def test_each_line_of_an_algorithm_has_one_function(algorithm, length):
    table = text_of("docs/method.md").split(f"| Algorithm {algorithm} |")[1].split("\n\n")[0]
    lines = []
    for numbers, file, name in re.findall(r"\| ([\d, ]+) \|.*`(\S+)\.py:(\S+)`", table):
        assert callable(attrgetter(name)(import_module(f"fhnabc.{file.replace('/', '.')}")))
        lines += map(int, numbers.split(","))
    assert sorted(lines) == list(range(1, length + 1))


@pytest.mark.slow
def test_the_example_of_a_model_of_ones_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", text_of("docs/own_model.md"), re.DOTALL):
        exec(block, names)
    for run in names["run"], names["both"]:
        summary, truth = run.summary(), pd.Series(names["truth"])
        assert (abs(summary["mean"] - truth) < 3 * summary["sd"]).all()
        assert (summary["sd"] < truth / 2).all() and list(tmp_path.rglob("*.png"))
    theta = (0.1, 1.5, 0.8, 0.3)
    assert names["neuron"].path(theta, 10, 0.02) == pytest.approx(
        fhnabc.simulate(theta, 10), abs=1e-6
    )
    assert names["autoregression"].path([0.5], 9, 1).shape == (10,)


@pytest.mark.slow
def test_the_example_of_a_model_in_the_package(tmp_path, monkeypatch):
    exec(blocks("docs/architecture.md", "**A model.**")[0], names := {})
    monkeypatch.setitem(MODELS, "double_well", lambda units: names["DOUBLE_WELL"])
    v = names["DOUBLE_WELL"].path((2, 1), 9.95, 0.05)
    fhnabc.fit(v, 0.05, model="double_well", budget=100, particles=20, pilot=100, out=tmp_path)
    run = load_run(tmp_path)
    assert run.predict(2).shape == (2, 200) and run.settings.sim_step == 0.05
    assert list(run.summary().index) == ["depth", "sigma"] and not run.settings.prior


@pytest.mark.parametrize("name", fhnabc.__all__)
def test_a_public_name_explains_its_arguments_and_has_an_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(public := getattr(fhnabc, name))
    if name not in ("Run", "InputError"):  # which users do not make
        explained = re.findall(r"^\**([\w, ]+)(?: : .*)?\n    \S", text, re.MULTILINE)
        assert set(inspect.signature(public).parameters) <= set(", ".join(explained).split(", "))
    names = {"fhnabc": fhnabc, "np": np, "scipy": scipy, "math": math}
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, names, name, "", 0)
    )
    assert result.attempted and not result.failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


@pytest.mark.parametrize("page", ["README.md", "docs/reproduction.md"])
def test_the_manual_counts_the_verdicts_of_the_published_report(page):
    """tests/workflow/test_published.py holds that report to the record."""
    report, text = text_of("docs/results/reproduction.md"), " ".join(text_of(page).split())
    method, speed = re.findall(r"\| All on [a-z ]+\| (\d+) +\| (\d+) +\| (\d+)", report)
    assert re.search(r"(\d+) agree, (\d+) differ and (\d+) \w+ undecided", text).groups() == method
    assert (
        "0",
        *re.search(r"speed.*? (\d+) differ and (\d+) \w+ undecided", text).groups(),
    ) == speed
