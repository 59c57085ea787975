"""What a comparison is asked for, and the two entrants that it sets against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...algorithms import MedianGraph
from ..execution.entrant import Entrant
from ..execution.selection import Algorithm, Checking
from ..files.reading import ReadOptions
from ..model import InputError, positive, whole
from ..running.cases import Recipe

THRESHOLD = 3.0
"""By default, two times count as the same if they differ by at most this percentage."""

TIMEOUT = 60.0
"""By default, one call may take this many seconds."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments and flags of ``medianbench compare``."""

    old: Algorithm | None = None
    new: Algorithm | None = None
    base: str | None = None
    algorithms: Sequence[str] = ()
    problems: Sequence[str] = ()
    checking: Checking = field(default_factory=Checking)
    families: Sequence[Recipe] = ()
    sizes: Sequence[int] = ()
    seed: int = 0
    shuffle: bool = True
    inputs: Sequence[str | MedianGraph] = ()
    reading: ReadOptions = field(default_factory=ReadOptions)
    seconds: float | None = None
    threshold: float = THRESHOLD
    timeout: float = TIMEOUT
    memory_cap: int | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    out: Path | None = None

    def check(self) -> None:
        given = (self.old is not None) + (self.new is not None)
        if given != (2 if self.base is None else 0):
            raise InputError("give two algorithms, OLD and NEW; or give --base REV in their place")
        if self.algorithms and self.base is None:
            raise InputError("--algorithm goes with --base; without it, give OLD and NEW")
        whole(self.seed, "the seed", least=0)
        positive(self.seconds, "--seconds")
        positive(self.threshold, "--threshold")
        positive(self.timeout, "--timeout")


class Pair(NamedTuple):
    """The two sides of a comparison. They solve the same problem."""

    old: Entrant
    new: Entrant

    @property
    def is_of_our_revisions(self) -> bool:
        """Whether it compares two revisions of one of medianbench's own algorithms."""
        return bool(self.old.checkout) and not self.old.outside

    def is_charged_recognition(self, entrant: Entrant) -> bool:
        """Say whether the time of recognition is added to that of this side.

        A peer or a program starts from a plain graph, while a variant or a function is given one
        that has been recognised. When the two kinds meet, the latter pays for that.
        """
        plain = [side.kind in ("peer", "program") for side in self]
        return any(plain) and entrant.kind in ("variant", "plug-in")
