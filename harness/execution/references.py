"""A problem that a user defines by a slow function which they trust.

The reference runs in a worker of its own, so that neither it nor an algorithm can disturb the
other. Whatever goes wrong in that worker is the reference's fault, and ends the command as bad
input. The exception is a graph that is merely too large for it: its answers are left unchecked.
"""

import hashlib
import pickle
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from math import inf
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, theta_classes
from ...algorithms.limits import Lengths, Takes
from ...algorithms.wording import counted, duration
from ...generators import generate
from ..checking.answers import by_edge_list, in_brief, numbers
from ..checking.facts import Facts
from ..checking.judge import USERS_REFERENCE
from ..checking.problem import RTOL, Problem, Reference, Unit, original_rows
from ..model import LIMITS, Attempt, InputError, Instance, Status, Values
from ..problems import PROBLEMS
from ..workers.environment import digest
from ..workers.pool import InProcess, Pool
from ..workers.sandbox import Stopped
from ..workers.worker import elsewhere, kept
from . import plugins, sources
from .calls import ask, load
from .entrant import Entrant
from .extrapolation import Extrapolation

_UNITS = ("vertex", "edge", "graph")
_PROBES = (("path[2]*path[3]", 6), ("path", 5), ("star", 4), ("hypercube", 8), ("hypercube", 4))
"""The reference is first called on one of these graphs, to see the shape of its answers."""

_TINY = 8
"""No reference has an excuse for running out of time or memory on so few vertices."""

_ALWAYS_RENUMBERED = 12
"""On graphs of up to this many vertices, the reference is always tested on a renumbered copy."""

_RENUMBERINGS = 4
"""Before an algorithm is blamed, the reference is tested on up to this many renumbered copies."""

_HASTY_SECONDS = 1.0
"""Where there are many graphs, the reference gets none that should take it longer than this."""

_EDGES_SHOWN = 30
_WITH_LENGTHS: tuple[Lengths, ...] = ("optional", "always")
_WITHOUT_LENGTHS: tuple[Lengths, ...] = ("never",)


@dataclass(frozen=True, kw_only=True)
class UsersProblem:
    """All that a worker needs to know of a user's problem. It is a `Definition`."""

    name: str
    function: Entrant
    unit: Unit = "graph"
    takes: Takes = field(default_factory=Takes)
    needs_weights: bool = False
    rtol: float = RTOL
    timeout: float = field(compare=False)
    files: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def problem(self) -> Problem:
        return _problem_of(self, self.timeout)

    @property
    def flags(self) -> list[str] | None:
        if self.function.pickled:
            return None
        tolerance = [] if self.rtol == RTOL else ["--rtol", repr(self.rtol)]
        return ["--reference", self.function.name, *tolerance]

    @property
    def version(self) -> str:
        return digest(self.function.name, self.function.version, self.rtol)

    @property
    def reference(self) -> Entrant:
        """The reference function, as an entrant for the problem that it defines."""
        return replace(self.function, problem_name=self.name, definition=self)


@lru_cache(8)
def _problem_of(defined: UsersProblem, _timeout: float) -> Problem:
    """Build the `Problem`.

    The timeout is an argument only to be part of the cache's key, since two `UsersProblem`s that
    differ in it compare as equal.
    """
    truth = partial(_truth, defined)
    return Problem(
        name=defined.name,
        unit=defined.unit,
        own_takes=defined.takes,
        needs_weights=defined.needs_weights,
        rtol=defined.rtol,
        comparable=lambda facts, answer: _flat(defined.unit, facts.graph, answer),
        references=(Reference(USERS_REFERENCE, truth),),
        renamed=_in_the_original_order if defined.unit == "edge" else None,
        prepare=partial(_consult, defined),
        vouch=partial(_require_symmetry, defined, _RENUMBERINGS),
    )


def _flat(unit: Unit, graph: MedianGraph, answer: Any) -> Values:
    """Turn an answer into a flat array, or raise `FailedError` if it does not fit the unit."""
    if unit == "vertex":
        return numbers(answer, graph.n, "vertex")
    if unit == "edge":
        return numbers(by_edge_list(answer, graph.edges), graph.m, "edge")
    return numbers([answer], 1, "graph")


def _in_the_original_order(_facts: Facts, copy: Instance, ids: Values, answer: Any) -> Values:
    return _flat("edge", copy.graph, answer)[original_rows(copy, ids)]


# The first part runs in the algorithm's worker, which asks the reference's worker for answers.


class _Question(NamedTuple):
    """A task that asks the reference for its answer on one instance."""

    defined: UsersProblem
    instance: Instance

    @property
    def owner(self) -> Hashable:
        return self.defined.reference.owner

    @property
    def key(self) -> Hashable:
        """The pool answers a question from memory if it has had one with the same key."""
        graph, weights, lengths, _ = self.instance
        arrays = [None if a is None else a.tobytes() for a in (graph.edges, weights, lengths)]
        return self.defined, hashlib.sha256(pickle.dumps(arrays)).digest()


class _Pace:
    """How long the reference has taken on ever larger graphs, and where it has given up."""

    def __init__(self) -> None:
        self._trend = Extrapolation()
        self._largest = 0
        self._ceiling = inf
        self._limit = ""

    def record(self, graph: MedianGraph, attempt: Attempt) -> None:
        if attempt.status in LIMITS:
            self._ceiling = min(self._ceiling, graph.n)
            self._limit = f"the reference {attempt.detail} on {counted(graph.n, 'vertex')}"
        elif graph.n > self._largest and attempt.cost.settled:
            self._largest = graph.n
            self._trend.record(graph.n, attempt.status, attempt.cost.spent)

    def refusal(self, graph: MedianGraph, seconds: float) -> str | None:
        """Say why the reference should not be given this graph, or return None if it should."""
        if graph.n >= self._ceiling:
            return self._limit
        if graph.n > self._largest and self._trend.refusal(graph.n, seconds):
            expected = duration(self._trend.expected(graph.n))
            return f"the reference would take about {expected} on {counted(graph.n, 'vertex')}"
        return None


class _Paces(defaultdict[UsersProblem, _Pace]):
    def __init__(self) -> None:
        super().__init__(_Pace)


def _consult(defined: UsersProblem, facts: Facts) -> None:
    """Ask the reference before the algorithm, which need not take a graph that it declines."""
    said = facts.once(_answer_for, defined)
    if said.status is Status.DECLINED:
        raise NotApplicableError(f"the reference declined it: {said.detail}")
    if said.ok and facts.graph.n <= _ALWAYS_RENUMBERED:
        _require_symmetry(defined, 1, facts)


def _truth(defined: UsersProblem, facts: Facts) -> Values:
    said = facts.once(_answer_for, defined)
    if not said.ok:
        raise NotApplicableError(said.detail)
    return np.asarray(said.values)


def _answer_for(facts: Facts, defined: UsersProblem) -> Attempt:
    """Return the reference's answer, unless smaller graphs show that it would take too long."""
    pace = kept(_Paces)[defined]
    graph = facts.graph
    seconds = defined.timeout if facts.thorough else min(defined.timeout, _HASTY_SECONDS)
    if graph.n > _TINY and (refusal := pace.refusal(graph, seconds)):
        return Attempt(Status.EXPECTED_TO_HANG, refusal)
    said = _asked(defined, facts.instance)
    pace.record(graph, said)
    if said.status in LIMITS:
        return said._replace(detail=pace.refusal(graph, seconds) or "")
    return said


def _asked(defined: UsersProblem, instance: Instance) -> Attempt:
    """Return the reference's answer, its refusal, or a limit that the graph's size explains.

    Any other failure is the reference's fault, and raises `InputError`.
    """
    said = _as_attempt(elsewhere(_answer, _Question(defined, instance)))
    if said.ok and (said.values != said.values).any():
        _blame(defined, "returned NaN, with which no answer can agree", instance)
    if said.failed and (said.status not in LIMITS or instance.graph.n <= _TINY):
        _blame(defined, said.detail, instance)
    return said


def _as_attempt(result: Attempt | Stopped) -> Attempt:
    return Attempt(result.status, result.reason) if isinstance(result, Stopped) else result


def _require_symmetry(defined: UsersProblem, tries: int, facts: Facts) -> None:
    """Refuse a reference whose answer depends on how the vertices are numbered."""
    if tries > 1 and facts.once(_answer_for, defined).cost.spent > _HASTY_SECONDS:
        tries = 1
    for number in range(tries):
        facts.once(_renumber, defined, number)


def _renumber(facts: Facts, defined: UsersProblem, number: int) -> None:
    """Blame the reference if renumbering the graph changes its answer.

    Renumbering 0 reverses the ids, and any other ``number`` seeds a random permutation.
    """
    n = facts.graph.n
    problem = defined.problem
    ids = np.random.default_rng(number).permutation(n) if number else np.arange(n)[::-1]
    copy = facts.instance.renumbered(ids)
    original, moved = facts.once(_answer_for, defined), _asked(defined, copy)
    if not original.ok or not moved.ok:
        return
    restored = problem.restored(facts, copy, ids, _unflattened(defined.unit, moved.values))
    for place in problem.wrong_places(facts, restored, original.values)[:1].tolist():
        before, after = in_brief(original.values[place]), in_brief(restored[place])
        change = f"at {problem.where(facts, place)} from {before} to {after}"
        advice = "; if that is rounding, raise --rtol" if original.values.dtype.kind == "f" else ""
        what = f"changes its answer when the vertices are renumbered, {change}{advice}"
        _blame(defined, what, facts.instance)


def _unflattened(unit: Unit, values: Values) -> Any:
    return values[0] if unit == "graph" else values


def _blame(defined: UsersProblem, what: str, instance: Instance | None) -> NoReturn:
    message = f"the reference {defined.function.name} is at fault: it {what}"
    raise InputError(f"{message}; {_described(instance)}" if instance else message)


def _described(instance: Instance) -> str:
    graph, weights, lengths, _ = instance
    edges = " ".join(f"{u}-{v}" for u, v in graph.edges[:_EDGES_SHOWN].tolist()) or "no edge"
    text = f"on {counted(graph.n, 'vertex')}: {edges}{' ...' if graph.m > _EDGES_SHOWN else ''}"
    if weights is not None:
        text += f", with weights {weights[:_EDGES_SHOWN].tolist()}"
    if lengths is not None:
        text += f", with lengths {lengths[theta_classes(graph)[:_EDGES_SHOWN]].tolist()}"
    return text


# The second part runs in the reference's worker.


def _answer(question: _Question) -> Attempt:
    defined, instance = question
    flat = partial(_flat, defined.unit, instance.graph)
    said = ask(defined.reference, instance, defined.timeout, flat)
    return Attempt(said.status, said.detail, values=said.values, cost=said.cost)


def _inspect(question: _Question) -> UsersProblem:
    """Find out from the function what problem it defines."""
    defined = question.defined
    if (loaded := load(defined.reference, defined.timeout)).failed:
        _blame(defined, loaded.detail.replace("on import, ", "failed on import: it "), None)
    with plugins.surroundings(defined.reference):
        function = plugins.function_of(defined.reference)
    unit = getattr(function, "unit", None)
    if unit is not None and unit not in _UNITS:
        _blame(defined, f"has the unit {unit!r}, which is none of {', '.join(_UNITS)}", None)
    said = Attempt()
    for candidate in _candidates(defined, plugins.accepted_by(function)):
        for recipe, size in _PROBES:
            instance = Instance(generate(recipe, size))
            shaped = partial(_unit_of, instance.graph, unit)
            tried = ask(candidate.reference, instance, defined.timeout, shaped)
            if tried.ok and tried.values is not None:
                files = sources.used()
                version = defined.function.version or sources.version_of(files)
                named = replace(candidate.function, version=version)
                return replace(candidate, function=named, unit=tried.values, files=files)
            if tried.failed:
                said = said if said.failed else tried
                break
    if said.failed:
        _blame(defined, said.detail, said.instance)
    if unit:
        return replace(next(_candidates(defined, plugins.accepted_by(function))), unit=unit)
    _blame(defined, "shows no unit: set its attribute `unit` to 'vertex', 'edge' or 'graph'", None)


def _candidates(defined: UsersProblem, accepted: set[str]) -> Iterator[UsersProblem]:
    """Yield the problems that the function may define, given the parameters that it accepts.

    Those in which weights and lengths are optional come first. The others are for a function that
    fails without them.
    """
    weighted = "weights" in accepted
    function = replace(defined.function, weighted=weighted, accepts_lengths="lengths" in accepted)
    for lengths in _WITH_LENGTHS if "lengths" in accepted else _WITHOUT_LENGTHS:
        takes = Takes(weights="multiplied" if weighted else "never", lengths=lengths)
        for needs_weights in (False, True) if weighted else (False,):
            yield replace(defined, function=function, takes=takes, needs_weights=needs_weights)


def _unit_of(graph: MedianGraph, stated: Unit | None, answer: Any) -> Any:
    """Return the unit that fits an answer, or None if this graph cannot tell."""
    unit = stated or "graph"
    if not stated and hasattr(answer, "__len__") and getattr(answer, "ndim", None) != 0:
        if graph.n == graph.m:
            return None
        unit = "edge" if len(answer) == graph.m else "vertex"
    _flat(unit, graph, answer)
    return unit


# The last part runs in the harness.


def define(
    function: Entrant, rtol: float | None, timeout: float, pool: Pool | InProcess
) -> UsersProblem:
    """Make a problem of a reference function. The problem is named after the function."""
    name = re.sub(r"[^\w-]+", "", function.name.rpartition(":")[2]) or "reference"
    draft = UsersProblem(
        name=f"{name}-by-reference" if name in PROBLEMS else name,
        function=replace(function, role="reference"),
        rtol=RTOL if rtol is None else rtol,
        timeout=timeout,
    )
    found = pool.call(_inspect, _Question(draft, Instance(generate("path", 1))))
    if isinstance(found, Stopped):
        _blame(draft, found.reason, None)
    return found
