"""Inside a worker: call entrants on instances, and compare with brute force."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ...algorithms import MedianGraph, NotApplicableError, Options
from ..checking.answers import WrongShapeError
from ..checking.judge import Judge
from ..checking.problems import PROBLEMS
from ..checking.references import Facts, Values
from ..entrants.entrant import Entrant, describe_failure
from ..entrants.loading import load, ready
from ..workers.sandbox import phase, stop_the_clock
from . import properties
from .instances import Instance, Recipe, views

Kind = Literal["wrong answer", "wrong shape", "raised", "hung", "crashed", "out of memory"]
_PROPERTIES_EVERY = 25
_OPTIONS = {shortcuts: Options(shortcuts=shortcuts) for shortcuts in (False, True)}


class Finding(NamedTuple):
    """What went wrong, and on what. ``values`` is the wrong answer, if there was one."""

    kind: Kind
    detail: str
    instance: Instance | None
    values: Values | None = None


class Calling(NamedTuple):
    """The note that tells the parent whom to blame if the worker stops."""

    entrant: Entrant
    instance: Instance | None


@dataclass(frozen=True)
class Batch:
    """Graphs to try: a recipe, or the views of one given graph.

    ``announced`` tells the parent of each call. That is always done for outside code; for ours it
    would double the time, so it waits until a worker has stopped.
    """

    position: int
    graphs: Recipe | tuple[Instance, ...]
    entrants: tuple[Entrant, ...]
    timeout: float
    announced: bool = False


@dataclass
class Tally:
    """Counts of "census" and "random" graphs, "calls", "skipped" calls and each property."""

    counts: Counter[str] = field(default_factory=Counter)
    finding: Finding | None = None
    refusal: str | None = None


class FailedError(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


def ask(entrant: Entrant, instance: Instance) -> tuple[str, Values]:
    """Who answered, and what, in comparable form. Raises `FailedError` or `NotApplicableError`."""
    graph, weights, shortcuts = instance
    try:
        outcome = load(entrant).run(graph, weights, _OPTIONS[shortcuts])
        return entrant.author(outcome), PROBLEMS[entrant.problem].comparable(graph, outcome.answer)
    except NotApplicableError:
        raise
    except BaseException as error:
        kind: Kind = "wrong shape" if isinstance(error, WrongShapeError) else "raised"
        raise FailedError(Finding(kind, describe_failure(error), instance)) from None


def check(entrant: Entrant, instance: Instance, judge: Judge | None = None) -> None:
    author, values = ask(entrant, instance)
    if entrant.kind != "variant":
        stop_the_clock()
    judge = judge or Judge(Facts(instance.graph, instance.weights))

    def again(graph: MedianGraph, weights: Any) -> Any:
        return load(entrant).run(graph, weights, _OPTIONS[instance.shortcuts]).answer

    verdict = judge.verdict(PROBLEMS[entrant.problem], author, values, again)
    if verdict.difference:
        detail = f"{verdict.difference} (by {verdict.checked_by})"
        raise FailedError(Finding("wrong answer", detail, instance, values))


def run_batch(batch: Batch) -> dict[Entrant, Tally]:
    """Each entrant stops at its first failure."""
    tallies = defaultdict[Entrant, Tally](Tally)
    for entrant in batch.entrants:
        _prepare(entrant, batch.timeout, tallies[entrant])
    recipe = batch.graphs if isinstance(batch.graphs, Recipe) else None
    for number in recipe.numbers if recipe else [0]:
        phase(None)
        instances = views(recipe, number) if recipe else batch.graphs
        assert not isinstance(instances, Recipe)
        judges = [(Judge(Facts(i.graph)), Judge(Facts(i.graph, i.weights))) for i in instances]
        phase(None, batch.timeout * len(batch.entrants))
        for entrant, tally in tallies.items():
            if not tally.finding:
                try:
                    applied = _try_views(batch, entrant, instances, judges, tally)
                    tally.counts[recipe.source if recipe else "given"] += applied
                    if recipe and recipe.source == "random" and number % _PROPERTIES_EVERY == 0:
                        _try_properties(batch, entrant, [recipe.key, number], tally)
                except FailedError as failure:
                    tally.finding = failure.finding
    return dict(tallies)


def _prepare(entrant: Entrant, timeout: float, tally: Tally) -> None:
    try:
        ready(entrant, timeout, lambda seconds: phase(Calling(entrant, None), seconds))
    except NotApplicableError as refusal:
        tally.refusal = str(refusal)
    except BaseException as error:
        tally.finding = Finding("raised", f"on import, {describe_failure(error)}", None)


def _announce(batch: Batch, entrant: Entrant, instance: Instance) -> None:
    if batch.announced or any(other.kind != "variant" for other in batch.entrants):
        phase(Calling(entrant, instance), batch.timeout)


def _try_views(
    batch: Batch,
    entrant: Entrant,
    instances: list[Instance] | tuple[Instance, ...],
    judges: list[tuple[Judge, Judge]],
    tally: Tally,
) -> bool:
    applied = False
    for instance, (plain, weighted) in zip(instances, judges, strict=True):
        uses_weights = entrant.weighted and instance.weights is not None
        given = instance if uses_weights else instance._replace(weights=None)
        _announce(batch, entrant, given)
        try:
            check(entrant, given, weighted if uses_weights else plain)
        except NotApplicableError as refusal:
            tally.counts["skipped"] += 1
            tally.refusal = tally.refusal or str(refusal)
        else:
            applied = True
            tally.counts.update(calls=1, weighted=uses_weights)
    return applied


def _try_properties(batch: Batch, entrant: Entrant, seed: list[int], tally: Tally) -> None:
    """A broken property shows that one of its calls was wrong; brute force then says which."""
    asked: list[Instance] = []

    def answer(instance: Instance) -> Values:
        _announce(batch, entrant, instance)
        asked.append(instance)
        return ask(entrant, instance)[1]

    try:
        for name, holds in properties.outcomes(entrant, answer, seed):
            if not holds:
                for instance in asked:
                    _announce(batch, entrant, instance)
                    check(entrant, instance)
                detail = f"it broke the property '{name}', yet was right when asked again"
                raise FailedError(Finding("wrong answer", detail, asked[-1]))
            tally.counts[name] += 1
    except NotApplicableError:
        tally.counts["skipped"] += 1
