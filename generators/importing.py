"""Find a user's function by its name: ``file.py:function`` or ``module:function``."""

import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


class NotFoundError(ValueError):
    """No such file, module or function: bad usage, not a fault of the code."""


def find_function(name: str) -> Callable[..., Any]:
    where, _, attribute = name.rpartition(":")
    module = _from_file(Path(where)) if where.endswith(".py") else _from_module(where)
    function: Callable[..., Any] | None = getattr(module, attribute, None)
    if not callable(function):
        raise NotFoundError(f"{where} has no function {attribute!r}")
    return function


def _from_file(path: Path) -> Any:
    if not path.is_file():
        raise NotFoundError(f"no such file: {path}")
    name = f"medianbench_plugin_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:8]}"
    if name not in sys.modules:
        sys.path.append(str(path.resolve().parent))
        spec = importlib.util.spec_from_file_location(name, path.resolve())
        assert spec
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        try:  # From the source: a cached .pyc can hide an edit made within the second.
            exec(compile(path.read_bytes(), path.resolve(), "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _from_module(name: str) -> Any:
    if not all(part.isidentifier() for part in name.split(".")):
        raise NotFoundError(f"{name!r} is neither a .py file nor a module")
    sys.path.append(str(Path.cwd()))
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise NotFoundError(f"no such module: {name}") from None
        raise
