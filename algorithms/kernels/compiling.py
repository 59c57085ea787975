"""The two decorators for hot loops, and the moment at which Numba takes over.

Loading Numba takes half a second, and compiling far longer. So kernels run as plain Python until
that has cost about as much as the alternative:

1. All kernels share half a second, the cost of loading Numba and code from the cache.
2. After that, a kernel that is not in the cache gets a further allowance of its own, in proportion
   to the time that it would take to compile. What is left of it carries over to later processes,
   so that work which is repeated gets compiled in the end.

A process that has imported Numba itself compiles from the start, and so does a thread that has
called `share_arrays`. A process in which Numba is disabled never compiles.

Compiled code never allocates: its caller hands it NumPy arrays. That keeps memory predictable,
and lets Numba drop reference counting, which otherwise dominates calls that pass tuples of arrays.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, update_wrapper
from math import inf
from types import FunctionType
from typing import Any, TypeVar, cast

from . import interpreting, sources
from .interpreting import Allowance, SpentError

Function = TypeVar("Function", bound=Callable[..., Any])

JIT_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")

# Plain work is counted in reads of array entries, of which there are some four million a second.
_SHARED_READS = 2_000_000
_READS_PER_BYTECODE = 800

_compilable: set[Callable[..., Any]] = set()
_unregistered: list[Callable[..., Any]] = []
_shared = Allowance(_SHARED_READS, per_entry=50)
_unlimited = Allowance(inf, per_entry=0)
_loading = threading.RLock()
_loaded_by_us = False
_this_thread = threading.local()

if hasattr(os, "register_at_fork"):  # A child must not inherit a lock that another thread holds.
    os.register_at_fork(
        before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
    )


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._own: Allowance | None = None
        self._dispatcher: Any = None

    def __call__(self, *args: Any) -> Any:
        if interpreting.is_running():
            return self.py_func(*args)
        if self._dispatcher is None:
            if _may_start_plainly():
                with suppress(SpentError):
                    return _shared.spend_on(self.py_func, args)
                with suppress(SpentError):
                    return self._own_allowance().spend_on(self.py_func, args)
            if JIT_DISABLED or not self._compile():
                return _unlimited.spend_on(self.py_func, args)
        return self._dispatcher(*args)

    def _own_allowance(self) -> Allowance:
        if self._own is None:
            reads = sources.reads_left(self.py_func, _READS_PER_BYTECODE * _size(self.py_func))
            own = self._own = Allowance(reads, per_entry=2)
            if reads > 0:
                atexit.register(lambda: sources.keep_reads_left(self.py_func, own.reads))
        return self._own

    def _compile(self) -> Any:
        """Make the dispatcher, which compiles when it is called. None if Numba is disabled."""
        global _loaded_by_us
        with _loading:
            _loaded_by_us |= "numba" not in sys.modules
            from . import native

            if self._dispatcher is None and native.is_enabled():
                while _unregistered:
                    native.register_step(_unregistered.pop())
                self._dispatcher = native.dispatcher_of(self.py_func)
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        """How one kernel finds the machine code of another."""
        return self._compile()._numba_type_


def _may_start_plainly() -> bool:
    """Say whether a call may start as plain Python, and be undone if its allowance runs out."""
    if JIT_DISABLED or getattr(_this_thread, "shares_arrays", False):
        return False
    return _loaded_by_us or "numba" not in sys.modules


def share_arrays() -> None:
    """Declare that this thread's kernels write to arrays to which other threads write too.

    They are then compiled at once. To undo a call would also undo the writes of the other threads.
    """
    _this_thread.shares_arrays = True


def _size(function: Callable[..., Any]) -> int:
    """Count the bytes of a function's bytecode, with that of all that it calls."""
    size = len(function.__code__.co_code)
    for named in map(function.__globals__.get, function.__code__.co_names):
        if isinstance(named, _Kernel):
            named = named.py_func
        if isinstance(named, FunctionType) and named in _compilable and named is not function:
            size += _size(named)
    return size


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    _compilable.add(function)
    return cast(Function, _Kernel(function))


def step(function: Function) -> Function:
    """Compile a function into the kernels that call it. A real call would copy all its tuples."""
    _compilable.add(function)
    _unregistered.append(function)
    return function


def exactly(function: Function, values: Any) -> Function:
    """Return a kernel; or its plain function, if the values are Python's own unbounded numbers."""
    if values.dtype != object:
        return function
    return cast(Function, partial(interpreting.call, cast(_Kernel, function).py_func))
