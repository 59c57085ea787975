"""Record the files that a user's code reads, so that a stored result can be known to be stale.

Python's audit events show modules, data files and programs; the memory map shows shared libraries.
What compiled code opens for itself stays unseen. So only an interrupted run resumes, and after a
finished one the user's code is measured again.
"""

import hashlib
import os
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import source_from_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ...algorithms.kernels.sources import stamp

_IGNORED = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib/locale/")
_STANDARD = sysconfig.get_path("stdlib")

_stamps: dict[str, str | None] = {}
"""The stamp of each file when it was first read. It is None if the code writes the file itself."""

_libraries_before: set[str] = set()
_folders_before: tuple[str, ...] = ()
_watching = False


def is_installed(module: ModuleType | None) -> bool:
    """Say whether a worker can be trusted to import the same module."""
    file = getattr(module, "__file__", None) or ""
    ours = getattr(module, "__name__", "").startswith("medianbench.")
    return ours or file.startswith(_STANDARD) or "-packages" in file


@contextmanager
def watching(wanted: bool = True) -> Iterator[None]:
    """Note the files that are used within the block, if that is wanted.

    What this process had loaded before the first such block belongs to its environment.
    """
    global _watching, _folders_before
    if wanted and not _folders_before:
        tops = [module for name, module in list(sys.modules.items()) if "." not in name]
        tops += [module for name, module in sys.modules.items() if name.startswith("medianbench.")]
        folders = (f"{folder}{os.sep}" for top in tops for folder in getattr(top, "__path__", ()))
        _folders_before = (*_IGNORED, *folders)
        _libraries_before.update(_libraries())
        sys.dont_write_bytecode = True  # A cached .pyc can hide an edit made within the second.
        sys.addaudithook(_hear)
    before = _watching
    _watching = wanted
    try:
        yield
    finally:
        _watching = before


def used() -> dict[str, str]:
    """Return the files that were read, each with a digest of its content.

    A file that has changed since it was read gets its old stamp instead, which equals no digest.
    """
    for library in _libraries() - _libraries_before:
        _note(library)
    read = {path: was for path, was in sorted(_stamps.items()) if was and Path(path).exists()}
    return {path: content_of(path) if stamp(path) == was else was for path, was in read.items()}


def content_of(path: str) -> str:
    """Return a digest of a file's content, or "unreadable"."""
    return _digest_of(path, stamp(path))


@lru_cache(4096)
def _digest_of(path: str, _stamp: str | None) -> str:
    """Hash a file. The stamp is an argument so that a changed file misses the cache."""
    with watching(False), suppress(OSError), Path(path).open("rb") as stream:
        return f"sha256:{hashlib.file_digest(stream, 'sha256').hexdigest()}"
    return "unreadable"


def version_of(files: Mapping[str, str]) -> str:
    """Hash the digests of some files. Installed libraries count only if there are no others."""
    own = [content for path, content in files.items() if "-packages" not in path]
    return hashlib.sha256(" ".join(sorted(own or files.values())).encode()).hexdigest()[:12]


def words_of(command: str) -> list[str]:
    """Split a command line as a shell would. On Windows a backslash is part of a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if sys.platform == "win32":
        lexer.escape = ""
    return list(lexer)


def _hear(event: str, args: tuple[Any, ...]) -> None:
    """Receive Python's audit events, and note the files that they name while we are watching."""
    if _watching and event in ("open", "ctypes.dlopen", "subprocess.Popen"):
        with suppress(Exception):  # An error here would surface within the user's own call.
            _note_event(event, args)


def _note_event(event: str, args: tuple[Any, ...]) -> None:
    if event == "open":
        _note(args[0], written=bool(args[2] & (os.O_WRONLY | os.O_RDWR)))
    elif event == "ctypes.dlopen":
        _note(args[0])
    else:
        # On Windows the executable may be None, and the arguments are one string.
        words = words_of(args[1]) if isinstance(args[1], str) else list(args[1])
        program = args[0] or next(iter(words), "")
        for word in [shutil.which(os.fsdecode(program)), *words]:
            _note(word)


def _note(name: Any, written: bool = False) -> None:
    """Record a file, unless it belongs to Python, to a package loaded before, or to Numba's cache.

    A file that the code has ``written`` is its output, and is left out by `used`.
    """
    if not isinstance(name, str | bytes | os.PathLike):
        return
    path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
    with suppress(ValueError):
        path = source_from_cache(path) if path.endswith(".pyc") else path
    standard = path.startswith(_STANDARD) and "-packages" not in path
    if standard or path.startswith(_folders_before) or path.endswith((".nbi", ".nbc")):
        return
    if written:
        _stamps[path] = None
    elif path not in _stamps and os.path.isfile(path):  # noqa: PTH113
        _stamps[path] = stamp(path)


def _libraries() -> set[str]:
    """Return the files that are mapped into this process as code. Only Linux tells them."""
    with suppress(OSError):
        maps = Path("/proc/self/maps").read_text(errors="surrogateescape").splitlines()
        return {line[line.index("/") :] for line in maps if " r-x" in line and "/" in line}
    return set()
