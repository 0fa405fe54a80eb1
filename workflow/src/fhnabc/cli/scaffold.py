"""`fhnabc init`: copy the workflow, with the package that it runs, into a folder."""

import shutil
import tempfile
import tomllib
from pathlib import Path

from ..errors import InputError
from ..runtime.sources import PACKAGE


def lay_out(folder: str) -> None:
    target = Path(folder).resolve()
    # A wheel carries the files, and an editable install finds them in its checkout.
    source = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parents[2]
    build = tomllib.loads((source / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    parts = {part: source / part for part in build["targets"]["wheel"]["force-include"]}
    parts["workflow/src/fhnabc"] = PACKAGE

    tops = sorted({Path(part).parts[0] for part in parts})
    if target.is_file() or (taken := [top for top in tops if (target / top).exists()]):
        cause = "is a file" if target.is_file() else f"already holds {', '.join(taken)}"
        raise InputError(f"{folder} {cause}. Choose a new or empty folder.")
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target) as staging:
        for part, origin in parts.items():
            copy = Path(staging, part)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if origin.is_dir():
                ignore = shutil.ignore_patterns("__pycache__", "template")
                shutil.copytree(origin, copy, ignore=ignore, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(origin, copy)
        for path in Path(staging).rglob("*"):  # a read-only install must not make a read-only copy
            path.chmod(path.stat().st_mode | 0o200)
        for top in tops:
            Path(staging, top).rename(target / top)
    print(
        f"The workflow is in {folder}. From there, run the demo with\n"
        "  snakemake --cores 2 --configfile workflow/presets/demo.yaml"
    )
