"""Make the class of benchmarks that asv discovers, for our algorithms or a user's."""

import os
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, product
from math import inf, nan
from pathlib import Path
from typing import Any, ClassVar

from ..checking.judge import Judge
from ..comparing.sampling import Side
from ..execution.entrant import Entrant
from ..execution.plugins import free_name
from ..execution.programs import PREFIX
from ..execution.selection import Algorithm, Checking, select
from ..execution.sources import words_of
from ..model import CORE, InputError, Status, as_list
from ..running.cases import Case, Recipe, generated_cases
from ..workers.pool import InProcess
from . import counting
from .figures import Figures, figures_of, once

VERSION = "1"
"""This is the version of every benchmark. Change it with whatever changes what a figure means."""


class Benchmarks:
    """The time, instructions, work and memory of some algorithms. A wrong answer fails them all.

    A subclass gives asv's ``params``, and says what they stand for by `entrant_for` and `case_for`.

    Attributes
    ----------
    most_work
        Once an algorithm has taken so many steps on a family, it skips the larger graphs.
    most_counted_work, counted_sizes
        Instructions are counted only up to so many steps, and only at these sizes, if any are set.
    counted_together
        Whether the algorithms may be counted in one process. A user's never are.
    """

    params: ClassVar[Any]
    param_names: ClassVar[Sequence[str]] = ("algorithm", "family", "n")
    most_work: ClassVar[float] = inf
    most_counted_work: ClassVar[float] = inf
    counted_sizes: ClassVar[Sequence[int]] = ()
    counted_together: ClassVar[bool] = False

    # asv reads these settings. `repeat` gives the least and the most samples, and the seconds after
    # which it takes no more than the least.
    version = VERSION
    timeout = 900
    rounds = 1
    number = 1
    repeat = (5, 15, 0.1)
    warmup_time = 0.001  # This makes one call or more, which loads the code.

    def __init_subclass__(cls) -> None:
        """Give `track_instructions` only the ``counted_sizes``, so asv sets up no others for it."""
        if cls.counted_sizes:

            def track_instructions(self: Benchmarks, *case: Any) -> float:
                return Benchmarks.track_instructions(self, *case)

            graphs = [*cls.params[:2], list(cls.counted_sizes)]
            vars(track_instructions).update(params=graphs, unit="instructions")
            cls.track_instructions = track_instructions  # type: ignore[assignment, method-assign]

    def __init__(self) -> None:
        self._clock = 0.0
        self._shifts = count(1)
        self._judges: dict[Side, Judge] = {}

    def entrant_for(self, title: str) -> Entrant:
        """Return the entrant that a value of the parameter "algorithm" stands for."""
        raise NotImplementedError

    def case_for(self, family: str, size: int) -> Case:
        return Case(family, size)

    def may_take_nothing(self, title: str) -> bool:
        """Say whether an algorithm that declines every graph is skipped, rather than failed."""
        return False

    def setup_cache(self) -> str:
        """This makes asv run all the benchmarks in one folder, where their figures are kept."""
        return str(Path.cwd())

    def setup(self, _folder: str, title: str, family: str, size: int) -> None:
        """Check the algorithm on this graph. Fail if it is wrong, and skip if it declines."""
        figures = self._figures(title, family, size)
        if figures.status is Status.DECLINED:
            everywhere = (self._figures(title, *graph) for graph in product(*self.params[1:]))
            if self.may_take_nothing(title) or any(one.side for one in everywhere):
                raise NotImplementedError(figures.detail)  # This is how asv is told to skip.
            raise AssertionError(f"{title} takes none of the graphs: {figures.detail}")
        if not figures.side:
            raise AssertionError(f"{figures.status}: {title} on {family}: {figures.detail}")
        if figures.detail:
            print(f"{title} on {family} at size {size}: {figures.detail}", file=sys.stderr)
        self._found = figures

    def _figures(self, title: str, family: str, size: int) -> Figures:
        """Return a case's figures, or decline it if a smaller graph took over ``most_work``."""
        for smaller in (one for one in self.params[2] if one < size and self.most_work < inf):
            if self._figures_at(title, family, smaller).work > self.most_work:
                return Figures(Status.DECLINED, "it would take too long")
        return self._figures_at(title, family, size)

    def _figures_at(self, title: str, family: str, size: int) -> Figures:
        return figures_of(self.entrant_for(title), self.case_for(family, size))

    def timer(self) -> float:
        """asv reads this clock, which runs only during the timed step of a checked call."""
        return self._clock

    def time_solve(self, *_: Any) -> None:
        """Make one checked call, and advance the clock that `timer` reads by its time."""
        side = self._found.side
        assert side
        if side not in self._judges:
            self._judges = {side: side.trusting_judge()}
        attempt = side.call(self._judges[side], side.shift_for(next(self._shifts)))
        if not attempt.ok:
            raise AssertionError(f"{attempt.status}: {side.entrant.name}: {attempt.detail}")
        # asv repeats a call until this clock has advanced, so a program's time of 0 cannot be used.
        self._clock += attempt.cost.own_seconds or attempt.cost.seconds

    def track_instructions(self, _folder: str, title: str, *_: Any) -> float:
        """Return the instructions of one call, or NaN if they are not counted."""
        if not counting.can_count():
            print(counting.ABSENT, file=sys.stderr)
            return nan
        key = "instructions", self.params
        first_title = once(key, lambda: title)
        titles = [title]
        if self.counted_together and title != first_title:
            # More than one is wanted, so all the others share valgrind's slow start.
            titles = [other for other in self.params[0] if other != first_title]
        counts = once((key, [*map(self.entrant_for, titles)]), partial(self._count_all, titles))
        return counts.get(self._found.side, nan)

    def _count_all(self, titles: list[str]) -> dict[Side | None, int]:
        """Count the instructions of these algorithms, on all the graphs that are to be counted."""
        cases = product(titles, self.params[1], self.counted_sizes or self.params[2])
        found = (self._figures(*case) for case in cases)
        # Unknown work is NaN, which passes `not >` but would fail `<=`.
        sides = [one.side for one in found if one.side and not one.work > self.most_counted_work]
        return dict(zip(sides, counting.count_instructions(sides), strict=True)) if sides else {}

    def track_work(self, *_: Any) -> float:
        return self._found.work

    def track_memory(self, *_: Any) -> float:
        """Return the peak memory of one call, in bytes."""
        return self._found.memory

    track_instructions.unit = "instructions"  # type: ignore[attr-defined]
    track_work.unit = "steps"  # type: ignore[attr-defined]
    track_memory.unit = "bytes"  # type: ignore[attr-defined]


class _NamedAsAssigned(type):
    """asv names benchmarks after their class. This takes the name of the variable that holds it."""

    _home: Mapping[str, Any]

    @property
    def __name__(cls) -> str:  # type: ignore[override]
        return next((name for name, value in cls._home.items() if value is cls), "Benchmarks")


def asv_benchmarks(
    algorithms: Algorithm | Iterable[Algorithm],
    *,
    families: Recipe | Iterable[Recipe] = CORE,
    sizes: int | Iterable[int] = (1024, 4096),
    seed: int = 0,
    problem: str | None = None,
    reference: Algorithm | None = None,
    rtol: float | None = None,
) -> type:
    """Make a whole asv suite. Assign it to a name in a module of your ``benchmarks`` folder.

    It tracks the time, instructions, work and memory of each algorithm on each graph. A benchmark
    fails on a wrong answer, and so do all those of an algorithm that cannot be loaded or that takes
    none of the graphs. Nothing is imported or built until a benchmark runs.

    Parameters
    ----------
    algorithms
        Names as ``--algorithm`` takes them, or functions. ``module:function`` is imported from what
        asv has installed, and a file is that of the commit which is being measured.
    problem, reference, rtol
        As for `run`. A reference's file is always that of your working tree.

    Examples
    --------
    >>> Mine = asv_benchmarks(["my_package:eccentricities"], families="grid", sizes=[1024, 4096])
    >>> Mine.__name__, Mine.params
    ('Mine', [['my_package:eccentricities'], ['grid'], [1024, 4096]])
    """
    by_title: dict[str, Algorithm] = {}
    for algorithm in as_list(algorithms):
        by_title[free_name(algorithm, by_title) if callable(algorithm) else algorithm] = algorithm
    cases = {
        (case.family, case.size): case
        for case in generated_cases(as_list(families), as_list(sizes))
    }
    if not by_title or not cases:
        raise InputError("a suite needs at least one algorithm, one family and one size")

    class Suite(Benchmarks, metaclass=_NamedAsAssigned):
        # These are the globals of the caller of `asv_benchmarks`, where the class gets its name.
        _home = sys._getframe(2).f_globals
        params: ClassVar[Any] = [
            list(by_title),
            *(list(dict.fromkeys(own)) for own in zip(*cases, strict=True)),
        ]

        def entrant_for(self, title: str) -> Entrant:
            checking = Checking(_in_folder(reference, "ASV_CONF_DIR"), rtol)
            algorithm = _in_folder(by_title[title], "ASV_BUILD_DIR", "ASV_CONF_DIR")
            key = "entrant", type(self).__name__, self._home["__name__"], title
            return once(key, partial(_selected, algorithm, problem, checking))

        def case_for(self, family: str, size: int) -> Case:
            case = cases[family, size]
            return replace(case, seed=seed, family=_in_folder(case.family, "ASV_CONF_DIR"))

    return Suite


def _selected(algorithm: Algorithm, problem: str | None, checking: Checking) -> Entrant:
    problems = [problem] if problem else []
    return select([algorithm], problems, InProcess(), peers=False, timeout=inf, checking=checking)[
        0
    ]


def _in_folder(name: Any, *variables: str) -> Any:
    """Resolve the files in a name against the folder in the first of these variables that is set.

    asv runs benchmarks in a scratch folder, where a relative path would find nothing.
    """
    if not isinstance(name, str):
        return name
    folder = Path(next(filter(None, map(os.environ.get, variables)), "."))
    if name.startswith(PREFIX):
        words = words_of(name.removeprefix(PREFIX))
        found = (str(folder / word) if (folder / word).is_file() else word for word in words)
        return PREFIX + shlex.join(found)
    where, _, function = name.rpartition(":")
    return f"{folder / where}:{function}" if where.endswith(".py") else name
