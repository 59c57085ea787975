"""A process that does the workers' imports once, and then forks a worker on each request.

A new interpreter takes over a second to import NumPy, SciPy and Numba. A fork takes a hundredth of
that. Only Linux gets it: Windows cannot fork, and the libraries of macOS do not survive a fork.

Between the server and each worker stands a keeper. It adopts whatever the worker leaves behind,
kills all of that when the worker ends, and then reports the worker's exit status.
"""

import gc
import logging
import os
import signal
import socket
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import numpy as np
import psutil

from ...algorithms import is_median
from . import worker
from .environment import environment

_LONGEST_NAME = 1000
"""The name of the module in a request has at most this many bytes."""

READY = b"ready"


def serve() -> None:
    """Answer the requests that come through the standard input, which is a socket.

    A request names a module to import. It brings the worker's three standard streams, and a socket
    for the keeper's reports.
    """
    control = socket.socket(fileno=0)
    logging.getLogger("medianbench").disabled = True
    environment()
    with suppress(Exception):  # If this fails, it will fail again where it can be reported.
        is_median([(0, 1)])  # Numba does most of its own imports for the first kernel.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system then clears away the keepers.
    control.send(READY)
    while True:
        module, handles, _, _ = socket.recv_fds(control, _LONGEST_NAME, 4)
        if not handles:
            return
        with suppress(Exception):
            import_module(module.decode())
        # A worker's garbage collector would otherwise touch, and so copy, all that it inherits.
        gc.freeze()
        if os.fork() == 0:
            control.detach()
            _keep(streams=handles[:3], reports=handles[3])
        for handle in handles:
            os.close(handle)


def _keep(streams: list[int], reports: int) -> NoReturn:
    """Fork a worker, and report its process id. When it has ended, report its exit status."""
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        worker.adopt_orphans()
        pid = os.fork()
        if pid == 0:
            os.close(reports)
            _work(streams)
        for stream in streams:
            os.close(stream)
        os.write(reports, b"%d" % pid)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        _end_children()
        os.write(reports, b"%d" % status)
    finally:
        os._exit(0)


def _end_children() -> None:
    """Kill all the children of this process.

    We adopt the children of each one that is killed, so this goes on until there are none.
    """
    with suppress(ChildProcessError):
        while True:
            os.waitpid(-1, os.WNOHANG)  # This raises once there are no children.
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    child.kill()
                os.waitpid(child.pid, 0)


def _work(streams: list[int]) -> NoReturn:
    """Become a worker, with these file descriptors as standard input, output and error."""
    try:
        os.setsid()  # A signal that an algorithm sends to its own group must reach no other.
        for standard, stream in enumerate(streams):
            os.dup2(stream, standard)
            os.close(stream)
        np.random.seed()  # noqa: NPY002  (Or all workers would draw the same numbers.)
        worker.serve()
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
        os._exit(1)
    os._exit(0)
