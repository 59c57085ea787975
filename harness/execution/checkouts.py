"""Make a worker find a user's code in a copy of their repository, such as that of a revision."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

from .entrant import Checkout


def moved(path: str | Path, checkout: Checkout) -> Path:
    """Map an absolute path in the repository to its place in the copy. Leave other paths alone."""
    resolved = Path(path).resolve() if Path(path).is_absolute() else Path(path)
    # A virtual environment often lies within the repository, and is no part of it.
    is_installed = "-packages" in str(path) or Path(path).is_relative_to(sys.prefix)
    if resolved.is_relative_to(checkout.repository) and not is_installed:
        return Path(checkout.folder, resolved.relative_to(checkout.repository))
    return Path(path)


def working_folder(checkout: Checkout) -> Path:
    """Return the folder of the copy that corresponds to the current one, creating it if needed."""
    folder = moved(Path.cwd(), checkout)
    folder.mkdir(parents=True, exist_ok=True)  # The revision may be older than the folder.
    return folder


def moved_name(name: str, checkout: Checkout | None) -> str:
    """Apply `moved` to the file in a name of the form ``file.py:function``."""
    where, _, function = name.rpartition(":")
    return f"{moved(where, checkout)}:{function}" if checkout and where.endswith(".py") else name


def redirect_imports(checkout: Checkout) -> None:
    """Send imports to the copy. An editable install would lead them to the working tree."""
    if checkout.folder != checkout.repository:
        sys.path[:] = [str(moved(entry, checkout)) if entry else entry for entry in sys.path]
        sys.meta_path.insert(0, _Redirection(checkout))


class _Redirection:
    """An import finder that loads a module from the copy if Python finds it in the repository."""

    def __init__(self, checkout: Checkout) -> None:
        self._checkout = checkout

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] == "medianbench":
            return None
        finders = (finder for finder in sys.meta_path if not isinstance(finder, _Redirection))
        spec = next(
            filter(None, (finder.find_spec(name, path, target) for finder in finders)), None
        )
        if not spec or not spec.origin or not spec.has_location:
            return spec
        file = moved(spec.origin, self._checkout)
        if file == Path(spec.origin):
            return spec
        if not file.exists():
            raise ModuleNotFoundError(f"No module named {name!r} at this revision", name=name)
        return spec_from_file_location(name, file)
