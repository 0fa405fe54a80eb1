# The rules import the code that lies beside them. Of a module that is named by github() or
# gitlab(), Snakemake fetches only single files. So such a module clones the rest.

import hashlib
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from yaml import YAMLError


def project_folder(source):
    if hasattr(source, "host"):
        url = f"https://{source.host}/{source.repo}"
        return (cloned(url, source.ref) / source.path).resolve()
    if not Path(str(source), "workflow/paper").is_dir():
        sys.exit(
            "Error: fhnabc needs all its files. Name it by github(), or name a clone's Snakefile."
        )
    return Path(str(source)).resolve()


def bounded(file):
    """Snakemake would expand a config's aliases before the config is checked."""
    sys.path.insert(0, str(PROJECT / "workflow/src"))
    from fhnabc.errors import InputError
    from fhnabc.runtime.yaml_files import read_yaml

    with suppress(OSError, YAMLError):  # Snakemake tells of those
        try:
            read_yaml(file)
        except InputError as error:
            sys.exit(f"Error in the config: {error}")
    return file


def cloned(url, ref):
    """Only once, so that a branch that moves on changes no run."""
    folder = Path(".snakemake/fhnabc", hashlib.sha256(f"{url} {ref}".encode()).hexdigest()[:12])
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as staging:
            clone = Path(staging, "clone")
            steps = ["clone", "-qn", "--", url, clone], ["-C", clone, "checkout", "-q", ref, "--"]
            if any(subprocess.call(["git", *words]) for words in steps):
                sys.exit(f"Error: cannot clone {ref} of {url}. Clone it, and name that Snakefile.")
            clone.rename(folder)
    return folder
