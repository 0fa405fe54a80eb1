"""Snakemake's side: start the server where it pays, and tell the jobs where it listens."""

import atexit
import os
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from .client import SERVER

_FEWEST_JOBS = 5  # for fewer, importing every library takes longer than it saves


def start_server() -> None:
    """It ends with this process. Only this user can enter the folder of its socket."""
    folder = tempfile.TemporaryDirectory(prefix="fhnabc-", ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:  # the path may be too long
        listener.bind(path := str(Path(folder.name, "jobs")))
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-P", "-m", "paper.forking.server", str(listener.fileno())]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        atexit.register(server.communicate)
        os.environ[SERVER] = path


def share_imports(workflow: Any) -> None:
    """Forking after these imports is safe only on Linux, and Conda's jobs have another Python."""
    is_here = workflow.local_exec and not workflow.deployment_settings.deployment_method
    is_many = sum(1 for _ in workflow.dag.needrun_jobs()) >= _FEWEST_JOBS
    if sys.platform == "linux" and is_here and is_many and SERVER not in os.environ:
        start_server()
