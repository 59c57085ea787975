"""Carry a function of a notebook, a script or a test to a worker."""

import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import cloudpickle

from .sources import is_installed

_CACHED = type(cache(len))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """A cached function is pickled by its name, which a worker has no way to look up."""
        if isinstance(value, _CACHED) and not is_installed(sys.modules.get(value.__module__)):
            added = {k: v for k, v in vars(value).items() if k in ("problem", "prepare")}
            return _cached, (value.__wrapped__, value.cache_parameters()), added
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def pack(function: Callable[..., Any]) -> bytes:
    """The function as it is in memory, with the caller's import path.

    If that fails, as it does beside a ctypes library, the worker is left to import its module.
    """
    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
    if module and not is_installed(module):
        known = module.__name__ in cloudpickle.list_registry_pickle_by_value()
        cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):
                return _packed(function)
        finally:
            if not known:
                cloudpickle.unregister_pickle_by_value(module)
    try:
        return _packed(function)
    except Exception as error:
        raise ValueError(
            f"{name_of(function)} cannot be sent to a worker ({error}): create what it needs "
            "inside it, or put it in a file and give 'file.py:function'"
        ) from error


def _packed(function: Callable[..., Any]) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(function)
    return pickle.dumps((sys.path, stream.getvalue()))


@cache
def unpack(packed: bytes) -> Callable[..., Any]:
    path, pickled = pickle.loads(packed)
    sys.path += [entry for entry in path if entry not in sys.path]
    function: Callable[..., Any] = pickle.loads(pickled)
    return function


def name_of(function: Callable[..., Any]) -> str:
    inner = getattr(function, "func", function)
    return str(getattr(function, "__name__", getattr(inner, "__name__", type(function).__name__)))
