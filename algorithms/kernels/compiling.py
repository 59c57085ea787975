"""The two Numba decorators, and where their machine code is cached.

Compiled code never allocates: its caller hands it NumPy arrays. That keeps memory predictable,
and lets Numba drop reference counting, which otherwise dominates calls that pass tuples of arrays.
"""

import hashlib
import logging
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(Path(function.__code__.co_filename), users_folder))
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder is writable, so each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function into the kernels that call it. A real call would copy all its tuples."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def _cache_folder(source: Path, users_folder: str) -> Path:
    """A folder named after a file and all that it imports.

    Numba's own key misses a change in a callee's file, and whether bounds are checked.
    """
    seen, pending = {source}, [source]
    while pending:
        fresh = _imports(pending.pop()) - seen
        seen |= fresh
        pending += fresh
    digest = hashlib.sha256(b"checked" if numba.config.BOUNDSCHECK else b"")
    for path in sorted(seen):
        digest.update(_text(path).encode())
    home = users_folder or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home, "medianbench", digest.hexdigest()[:16])


@cache
def _text(source: Path) -> str:
    return source.read_text(encoding="utf-8")


@cache
def _imports(source: Path) -> frozenset[Path]:
    found = set()
    for dots, name in _RELATIVE_IMPORT.findall(_text(source)):
        target = source.parents[len(dots) - 1].joinpath(*name.split("."))
        found.add(target / "__init__.py" if target.is_dir() else target.with_suffix(".py"))
    return frozenset(found)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains, once, why the first call is slow."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("medianbench."):
            self.given = True
            logging.getLogger("medianbench").warning(
                "medianbench is compiling its kernels; later runs load them from a cache."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
