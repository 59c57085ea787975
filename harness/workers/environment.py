"""The machine, libraries and code that a measurement comes from."""

import hashlib
import json
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from ... import algorithms, generators
from ..workers.pool import Pool

_PACKAGES = [Path(algorithms.__path__[0]), Path(generators.__path__[0]), Path(__file__).parents[1]]


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:10]


@cache
def environment() -> dict[str, Any]:
    """A record whose ``id`` changes with anything in it but the commit, which docs also move."""
    sources = [path for package in _PACKAGES for path in sorted(package.rglob("*.py"))]
    record = {
        "machine": {
            "processor": _processor(),
            "cores": psutil.cpu_count(),
            "memory_gib": round(psutil.virtual_memory().total / 2**30),
            "system": f"{platform.system()} {platform.machine()}",
            "host": digest(platform.node()),
        },
        "versions": {
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("medianbench", "numba", "numpy", "scipy")},
        },
        "code": digest([path.read_text(encoding="utf-8") for path in sources]),
    }
    return {"id": digest(record), **record, "commit": _commit()}


def require_same_code(pool: Pool) -> list[dict[str, Any]]:
    """The environments of a pool's machines."""
    machines = pool.on_every_machine(environment)
    if any(machine["code"] != environment()["code"] for machine in machines):
        raise ValueError("a worker has another version of medianbench installed")
    return machines


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor()


def _commit() -> str | None:
    """That of the checkout, or of the git URL that the package was installed from."""
    checkout = _PACKAGES[0].parent
    if (checkout / ".git").exists():
        command = ["git", "describe", "--always", "--abbrev=12", "--dirty", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            done = subprocess.run(command, cwd=checkout, capture_output=True, check=True, text=True)
            return done.stdout.strip()
    origin = json.loads(metadata.distribution("medianbench").read_text("direct_url.json") or "{}")
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
