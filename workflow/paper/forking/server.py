"""The process from which jobs are forked. Each job still has a process to itself."""

import gc
import io
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from .client import TAKEN, run_here

_MODULES = ("fhnabc.fitting", "paper.job", "pyarrow.dataset", "seaborn")


def _warm_up() -> None:
    """No module that sets a style or the like, which must not pass from job to job."""
    import numba
    from matplotlib.figure import Figure

    from fhnabc.results.provenance import engine_hash

    for module in _MODULES:
        import_module(module)
    engine_hash()
    numba.njit(lambda: 0)()  # numba and Matplotlib do much of their importing on first use
    figure = Figure((1, 1))
    figure.text(0, 0, "$x$")
    for ending in ("pdf", "png"):
        figure.savefig(io.BytesIO(), format=ending)
    gc.freeze()


def _become(request: tuple[Any, dict[str, str], list[str]], outputs: list[int]) -> None:
    """Run a job with the environment and the outputs of the process that asked for it."""
    snakemake, environment, sys.path[:] = request
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    for stream, output in zip((sys.stdout, sys.stderr), outputs, strict=True):
        os.dup2(output, stream.fileno())
    signal.signal(signal.SIGINT, signal.default_int_handler)
    run_here(snakemake)


def _fork(client: socket.socket) -> BaseProcess:
    _, outputs, *_ = socket.recv_fds(client, 1, 2)
    with client.makefile("rb") as stream:
        request = pickle.load(stream)
    client.sendall(TAKEN)
    job = multiprocessing.get_context("fork").Process(target=_become, args=(request, outputs))
    job.start()
    for output in outputs:
        os.close(output)
    return job


def serve(listener: socket.socket) -> None:
    """Until Snakemake has closed this process's input, and the last job has ended."""
    jobs: dict[socket.socket, BaseProcess] = {}
    watched: set[Any] = {listener, sys.stdin}
    while jobs or sys.stdin in watched:
        ready = wait([*watched, *(job.sentinel for job in jobs.values())])
        watched -= set(ready) - {listener}
        for client, job in list(jobs.items()):
            if job.sentinel in ready:
                job.join()
                del jobs[client]
                watched.discard(client)
                with client, suppress(OSError):
                    client.sendall(str(job.exitcode).encode())
            elif client in ready:  # it was killed, so its job saves its work and stops
                job.terminate()
        if listener in ready:
            client, _ = listener.accept()
            try:
                jobs[client] = _fork(client)
                watched.add(client)
            except (OSError, EOFError, pickle.UnpicklingError):  # it was killed as it asked
                client.close()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _warm_up()
    serve(socket.socket(fileno=int(sys.argv[1])))
