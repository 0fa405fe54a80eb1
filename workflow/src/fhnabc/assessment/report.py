"""report.html: one page that holds its own pictures, and runs no script."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..model._interface import prior_in_words
from ..results._record import Record
from ..results.report_files import PAGE, PICTURE, may_replace
from ..runtime.storage import StrPath, write_text
from ._assessor import assessor_of, outcome_of, overview
from ._pictures import Picture as Picture
from ._pictures import picture
from ._templates import FEATURE_MEANINGS, FOLDER, filled
from .outcome import Outcome, _why_undefined, estimates, number, with_unit
from .plots import save_figure, styled


class _Section(NamedTuple):
    """What the page shows of one observation."""

    run: Record
    outcome: Outcome
    pictures: dict[str, Any]


def _python_call(run: Record) -> str:
    """Return the call that repeats the run on its stored values, which are cut and scaled."""
    given: dict[str, Any] = {"thin": 1}
    data = "run.observations" if "observations" in run.metadata else "run.fitted"
    if run.model.takes_sweeps:  # whose thinning depends on the sweeps as they were read
        data, given = "sweeps", {"sweeps": [s.number for s in run._sweeps if s.role == "fitted"]}
    settings = "".join(f"    {k}={v!r},\n" for k, v in (given | run.metadata["settings"]).items())
    return f"fhnabc.fit(\n    {data},\n    model=run.model,\n{settings})"


def _render(template: Path, run: Record, **content: Any) -> str:
    filters = {"number": number, "written": estimates, "with_unit": partial(with_unit, run)}
    words = {"meanings": FEATURE_MEANINGS, "undefined": _why_undefined}
    return filled(template, filters, run=run, **words, **content)


def page_of(run: Record, outcome: Outcome) -> str:
    assessor = assessor_of(run)
    with styled():
        pictures, sections = assessor.of_the_fit(run), []
        for one, own in zip(assessor.sections(run), outcome._each, strict=True):
            drawn = {"traces": assessor.traces(one), "summaries": assessor.tiles(one, own)}
            sections.append(_Section(one, own, drawn))
    stored = run.metadata.get("model", {}).get("prior", {})  # a user's, with its fixed values
    fixed = [f"{name} fixed at {x:.8g}" for name, x in stored.items() if isinstance(x, float)]
    prior = "; ".join([prior_in_words(run.model.marginals(run.settings)), *fixed])
    shown = {"outcome": outcome, "pictures": pictures, "sections": sections, "prior": prior}
    command = run.source.command or _python_call(run)
    return _render(assessor.template, run, command=command, **shown, **assessor.content)


def save_report(run: Record, folder: StrPath, outcome: Outcome | None = None) -> list[Path]:
    """Write report.html and fit.png, and return those that were written."""
    outcome = outcome or outcome_of(run)
    image, report = Path(folder, PICTURE), Path(folder, PAGE)
    written = list(filter(may_replace, (report, image)))
    if image in written:
        save_figure(overview(run, outcome), image)
    if report in written:
        write_text(page_of(run, outcome), report)
    return written


def notebook_view(run: Record) -> str:
    notebook = FOLDER / "notebook.html"
    if run.fitted is None or not run.model.can_simulate:
        return _render(notebook, run, outcome=None, picture=None)
    outcome = outcome_of(run)
    drawn = picture("The data beside the fit", overview(run, outcome), 90)
    assessor = assessor_of(run)
    return _render(assessor.notebook, run, outcome=outcome, picture=drawn, **assessor.content)
