"""Turn the names and functions that a user gives into entrants. Each is run, or refused."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...algorithms import VARIANTS, find_variant
from ..checking.problem import Problem
from ..model import InputError
from ..problems import find_problem
from ..workers.pool import InProcess, Pool
from ..workers.sandbox import Stopped
from ..workers.worker import deadline
from . import plugins, programs, references, sources
from .calls import IMPORT_SECONDS
from .entrant import Entrant
from .peers import PEERS

Algorithm = str | Callable[..., Any]


class Checking(NamedTuple):
    """How the user wants answers checked: by which reference, and how closely if they are real."""

    reference: Algorithm | None = None
    rtol: float | None = None


@dataclass(frozen=True)
class _Tolerance:
    """A built-in problem with another tolerance. It is a `Definition`."""

    name: str
    rtol: float
    files: Mapping[str, str] = field(default_factory=dict, compare=False)

    @cached_property
    def problem(self) -> Problem:
        return replace(find_problem(self.name), rtol=self.rtol)

    @property
    def flags(self) -> list[str]:
        return ["--problem", self.name, "--rtol", repr(self.rtol)]

    @property
    def version(self) -> str:
        return repr(self.rtol)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Tolerance, (self.name, self.rtol)  # A problem's functions cannot be pickled.


def select(
    given: Sequence[Algorithm],
    problems: Sequence[str],
    pool: Pool | InProcess,
    *,
    peers: bool,
    timeout: float,
    checking: Checking | None = None,
) -> list[Entrant]:
    """Return the given algorithms; or else all variants, all packaged ones and maybe the peers."""
    reference, rtol = checking or Checking()
    if rtol is not None and not 0 <= rtol < 1:
        raise InputError(f"--rtol must be at least 0 and below 1, not {rtol:g}")
    if reference is not None:
        if problems:
            raise InputError("give --problem or --reference, not both: a reference is a problem")
        if not given:
            raise InputError("--reference needs an --algorithm to check")
        defined = references.define(_as_reference(reference), rtol, timeout, pool)
        return _for_a_reference(given, defined, pool, timeout)
    chosen = _for_built_in_problems(given, problems, pool, peers, timeout)
    if rtol is None:
        return chosen
    if not any(entrant.problem.rtol for entrant in chosen):
        exact = chosen[0].problem_name
        raise InputError(f"--rtol would be ignored: the answers for {exact} are compared exactly")
    return [
        replace(one, definition=_Tolerance(one.problem_name, rtol)) if one.problem.rtol else one
        for one in chosen
    ]


def _as_reference(reference: Algorithm) -> Entrant:
    if callable(reference):
        return of_function(reference, "")
    if not isinstance(reference, str):
        raise TypeError(f"a reference is a name or a function, not {type(reference).__name__}")
    if ":" not in reference or reference.startswith(programs.PREFIX):
        raise InputError(f"a reference is a function, such as slow.py:g, not {reference!r}")
    return Entrant("", reference, "plug-in")


def _for_a_reference(
    given: Sequence[Algorithm],
    defined: references.UsersProblem,
    pool: Pool | InProcess,
    timeout: float,
) -> list[Entrant]:
    """Return the entrants for a problem that a user's reference function defines."""
    chosen: list[Entrant] = []
    for one in given:
        if callable(one):
            entrant = of_function(one, defined.name, [other.name for other in chosen])
        elif not isinstance(one, str):
            raise TypeError(f"an algorithm is a name or a function, not {type(one).__name__}")
        elif one.startswith(programs.PREFIX):
            entrant = Entrant(defined.name, one, "program")
        elif ":" in one or one in plugins.packaged():
            entrant = Entrant(defined.name, one, "plug-in")
        else:
            raise InputError(
                f"{one!r} cannot go with --reference: give path/file.py:function, "
                f"{programs.PREFIX}./program, or a function such as medianbench.algorithms:radius"
            )
        chosen.append(inspected(replace(entrant, definition=defined), pool, timeout))
    return list(dict.fromkeys(chosen))


def _for_built_in_problems(
    given: Sequence[Algorithm],
    problems: Sequence[str],
    pool: Pool | InProcess,
    peers: bool,
    timeout: float,
) -> list[Entrant]:
    """Return the entrants for the given algorithms, or for all known ones if none is given."""
    problems = [find_problem(problem).name for problem in dict.fromkeys(problems)]
    known = [Entrant.of(variant) for variant in VARIANTS]
    if "diameter" in problems:  # A variant for eccentricities solves it too, if it is named.
        by_eccentricities = (
            v.name for v in VARIANTS if v.problem == "eccentricities" and v.name in given
        )
        known += [Entrant.of(find_variant("diameter", name)) for name in by_eccentricities]
    known += [peer.entrant for peer in PEERS]
    taken = list(dict.fromkeys([*(entrant.name for entrant in known), *plugins.packaged()]))
    # This is what a function solves if it does not say.
    presumed = problems[0] if given and len(problems) == 1 else "eccentricities"

    chosen = [] if given else [entrant for entrant in known if peers or entrant.kind == "variant"]
    for one in given or plugins.packaged():
        if callable(one):
            named = [of_function(one, presumed, [*taken, *(entrant.name for entrant in chosen)])]
        elif not isinstance(one, str):
            raise TypeError(f"an algorithm is a name or a function, not {type(one).__name__}")
        elif one.startswith(programs.PREFIX):
            named = [Entrant(problem, one, "program") for problem in problems or [presumed]]
        elif ":" in one or one in plugins.packaged():
            named = [e for e in known if e.name == one] or [Entrant(presumed, one, "plug-in")]
        elif not (named := [entrant for entrant in known if entrant.name == one]):
            raise InputError(
                f"unknown algorithm {one!r}; choose from {', '.join(taken)}, "
                f"or give path/file.py:function or {programs.PREFIX}./program"
            )
        named = [inspected(e, pool, timeout) if e.outside else e for e in named]
        if given and problems:
            _require_a_problem(named, problems)
        chosen += named
    chosen = [e for e in dict.fromkeys(chosen) if not problems or e.problem_name in problems]
    if unsolved := [p for p in problems if all(e.problem_name != p for e in chosen)]:
        raise InputError(f"none of these algorithms solves {', '.join(unsolved)}")
    return chosen


def _require_a_problem(named: list[Entrant], problems: Sequence[str]) -> None:
    """Refuse a name whose entrants would all be left out, because they solve other problems."""
    solved = list(dict.fromkeys(entrant.problem_name for entrant in named))
    if set(solved).isdisjoint(problems):
        reason = f"it solves {', '.join(solved)}, and none of these: {', '.join(problems)}"
        if named[0].kind == "plug-in":
            reason += f"; a function says what it solves by function.problem = {problems[0]!r}"
        raise InputError(f"{named[0].name} would not be run: {reason}")


def of_function(function: Callable[..., Any], problem: str, taken: Collection[str] = ()) -> Entrant:
    """Make an entrant of a function object, under a name that is not ``taken``."""
    pickled = plugins.pack(function)
    name = plugins.free_name(function, taken)
    version = hashlib.sha256(pickled).hexdigest()[:12]
    return Entrant(problem, name, "plug-in", version=version, pickled=pickled)


class _Inspection(NamedTuple):
    entrant: Entrant
    seconds: float

    @property
    def owner(self) -> Hashable:
        return self.entrant.owner


def inspected(entrant: Entrant, pool: Pool | InProcess, timeout: float) -> Entrant:
    """Load a user's code in a worker, and fill in its problem, what it accepts and its version.

    If the code fails, return the entrant unchanged. It will fail again in its first real call,
    which reports the failure.
    """
    seconds = timeout if entrant.kind == "program" else max(timeout, IMPORT_SECONDS)
    found = pool.call(_inspect, _Inspection(entrant, seconds))
    return entrant if isinstance(found, Stopped) else found


def _inspect(task: _Inspection) -> Entrant:
    entrant, seconds = task
    try:
        with deadline(seconds), plugins.surroundings(entrant), sources.watching():
            if entrant.kind == "program":
                accepted = programs.accepted_by(entrant)
            else:
                function = plugins.function_of(entrant)
                accepted = plugins.accepted_by(function)
                if not entrant.definition and hasattr(function, "problem"):
                    entrant = replace(entrant, problem_name=find_problem(function.problem).name)
    except InputError:
        raise
    except BaseException:
        return entrant
    return replace(
        entrant,
        weighted=entrant.problem.weighted and "weights" in accepted,
        accepts_lengths="lengths" in accepted,
        version=entrant.version if entrant.pickled else sources.version_of(sources.used()),
    )


def short_names(names: Collection[str]) -> dict[str, str]:
    """Drop the folders of each name's files, unless they are needed to tell two names apart."""
    short = {name: _without_folders(name) for name in names}
    clashes = Counter(short.values())
    return {name: own if clashes[own] == 1 else name for name, own in short.items()}


def _without_folders(name: str) -> str:
    words = (
        name.removeprefix(programs.PREFIX).split() if name.startswith(programs.PREFIX) else [name]
    )
    short = " ".join(re.split(r"[/\\]", word)[-1] for word in words)
    return programs.PREFIX + short if name.startswith(programs.PREFIX) else short
