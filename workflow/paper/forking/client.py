"""The process that Snakemake starts for a job. It imports little, and hands the job over."""

import os
import pickle
import signal
import socket
import sys
from typing import Any

SERVER = "FHNABC_FORK_SERVER"  # the variable that holds the path of its socket
TAKEN = b"!"


def run_here(snakemake: Any) -> None:
    from ..job import run

    run(snakemake)


def _hand_over(snakemake: Any) -> socket.socket | None:
    """The connection, if a server has taken the job."""
    try:
        path = os.environ[SERVER]
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(path)
        socket.send_fds(connection, [b"?"], [sys.stdout.fileno(), sys.stderr.fileno()])
        connection.sendall(pickle.dumps((snakemake, dict(os.environ), sys.path)))
        return connection if connection.recv(1) == TAKEN else None
    except (KeyError, OSError):
        return None


def run(snakemake: Any) -> None:
    """Exit as the job does. Without a server, as on a cluster, the job runs in this process."""
    if (connection := _hand_over(snakemake)) is None:
        return run_here(snakemake)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the job too, which saves its work
    code = int(connection.recv(16) or -signal.SIGKILL)
    if code < 0:
        sys.exit(
            f"Error: the job was ended by a signal ({signal.strsignal(-code)}), as happens when "
            "memory runs out. Run the same command to resume, with fewer --cores if it recurs."
        )
    sys.exit(code)
