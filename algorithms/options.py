"""What a caller can set about a computation, and what the computation reports back."""

from collections import Counter
from dataclasses import dataclass, field
from numbers import Integral

from .errors import NotApplicableError


@dataclass(frozen=True, kw_only=True)
class Options:
    """Settings that change the cost of an answer, never the answer.

    Attributes
    ----------
    memory_budget
        Bytes that an algorithm may plan to allocate; 4 GiB by default. Over that, it raises
        `NotApplicableError` instead. The eccentricities of `auto` and `apsp` are never refused.
    threads
        How many threads an algorithm may use, if it can use several.
    shortcuts
        Whether constant-size cases go to brute force. Turn it off to make small graphs reach
        every branch of a recursion.
    """

    memory_budget: int = 4 << 30
    threads: int = 1
    shortcuts: bool = True

    def __post_init__(self) -> None:
        if not self.memory_budget > 0:
            raise ValueError(f"the memory budget must be positive, not {self.memory_budget}")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise ValueError(f"threads must be a positive integer, not {self.threads!r}")


@dataclass
class Trace:
    """The options of one computation, its count of inner-loop steps, and the branches it took."""

    options: Options = field(default_factory=Options)
    work: int = 0
    branches: Counter[str] = field(default_factory=Counter)

    def absorb(self, other: "Trace") -> None:
        self.work += other.work
        self.branches.update(other.branches)

    def reserve(self, size: float, purpose: str) -> None:
        """Refuse a plan to allocate more bytes than the budget allows."""
        if size > self.options.memory_budget:
            raise NotApplicableError(
                f"it needs {format_bytes(size)} for {purpose}, "
                f"over the memory budget of {format_bytes(self.options.memory_budget)}"
            )


def format_bytes(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1024:
            return f"{size:.4g} {unit}"
        size /= 1024
    return f"{size:.4g} TiB"
