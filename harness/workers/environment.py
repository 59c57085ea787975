"""The machine, libraries and code that a measurement comes from."""

import hashlib
import json
import os
import platform
import re
import subprocess
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from ... import algorithms, generators

PACKAGES = [Path(algorithms.__path__[0]), Path(generators.__path__[0]), Path(__file__).parents[1]]
_TUNING = re.compile(
    r"MALLOC_\w+|GLIBC_TUNABLES|LD_PRELOAD|\w+_NUM_THREADS|NUMBA_(BOUNDSCHECK|OPT)"
)
"""This matches the environment variables that can change a measured time."""


def digest(*parts: Any) -> str:
    """Return a short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:10]


@cache
def environment() -> dict[str, Any]:
    """Describe this machine, the libraries and our code.

    The record's ``id`` is a hash of all its fields but the commit, which even an edit of the
    documentation changes. The host's name is left out, since a container gets a new one each time
    that it starts.
    """
    sources = [path for package in PACKAGES for path in sorted(package.rglob("*.py"))]
    record = {
        "machine": {
            "processor": _processor(),
            "cores": psutil.cpu_count(),
            "memory_gib": round(psutil.virtual_memory().total / 2**30),
            "system": f"{platform.system()} {platform.machine()}",
        },
        "versions": {
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("medianbench", "numba", "numpy", "scipy")},
        },
        "variables": {name: text for name, text in variables().items() if _TUNING.fullmatch(name)},
        "code": digest([path.read_text(encoding="utf-8") for path in sources]),
    }
    return {"id": digest(record), **record, "commit": _commit()}


def variables(without: Collection[str] = ()) -> dict[str, str]:
    """Return the environment variables for a sandbox.

    Dask gives its workers a threshold at which freed memory goes back to the system. That about
    doubles the times of the fast algorithms, so it is not passed on.
    """
    dropped = {"MALLOC_TRIM_THRESHOLD_", *without}
    return {name: text for name, text in os.environ.items() if name not in dropped}


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor()


def _commit() -> str | None:
    """Return the commit of the checkout, or of the git URL that the package was installed from."""
    checkout = PACKAGES[0].parent
    if (checkout / ".git").exists():
        command = ["git", "describe", "--always", "--abbrev=12", "--dirty", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            done = subprocess.run(command, cwd=checkout, capture_output=True, check=True, text=True)
            return done.stdout.strip()
    origin = json.loads(metadata.distribution("medianbench").read_text("direct_url.json") or "{}")
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
