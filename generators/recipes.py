"""Recipes: the one way to name a graph. docs/families.md has their grammar."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..algorithms import MedianGraph
from .blueprint import Blueprint
from .combining import Factors, Part, fan_of, gluing_of, product_of, resized
from .families import FAMILIES, Family
from .importing import NotFoundError, find_function

NAMES = {family.name: family for family in FAMILIES}
_TOKEN = re.compile(r"\s*(fan\(|[*+@()]|\[[^]]*\]|[^*+@()[]+|\[)")
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]+)?"
_SIZE = re.compile(rf"\[({_NUMBER})?(?:(n)(?:\^(0?\.[0-9]+|1))?)?(?:/([1-9][0-9]{{0,8}}))?\]")


def find_family(name: str) -> Family:
    """The family of a recipe.

    That is a row of `FAMILIES`; one with parameters, as in ``"expansion:dimension=4,spread=0.8"``;
    a function of yours, as in ``"mine.py:build"``; or products and gluings of those, as in
    ``"tree*cogwheel"`` and ``"hypercube[n^0.5]+fan(path[9])"``.

    Raises
    ------
    ValueError
        If a name or a parameter is unknown. The message lists the known ones.
    """
    if name in NAMES:
        return NAMES[name]
    parser = _Parser(name)
    whole = parser.gluing()
    parser.expect("")
    return Family(name, "a recipe", whole.factors)


def generate(family: str, size: int, seed: int = 0, *, shuffle: bool = True) -> MedianGraph:
    """A graph of the recipe that `find_family` takes, within a factor of two of ``size`` vertices.

    Raises
    ------
    TooLargeError
        If it would not fit in memory.

    Examples
    --------
    >>> generate("hypercube", 1000)
    MedianGraph(n=1024, m=5120, dimension=10, class_count=10)
    >>> generate("young:rows=2", 10)
    MedianGraph(n=10, m=12, dimension=2, class_count=6)
    """
    return find_family(family).sample(size, seed, shuffle=shuffle).graph


def runs_outside_code(recipe: str) -> bool:
    return any(map(_is_function, _tokens(recipe)))


def _tokens(recipe: str) -> list[str]:
    if _is_function(recipe) and Path(recipe.rpartition(":")[0]).is_file():
        return [recipe]  # Whatever signs its path has.
    return [token.strip() for token in _TOKEN.findall(recipe) if token.strip()]


class _Parser:
    """One method for each rule of the grammar, from the loosest to the tightest."""

    def __init__(self, recipe: str) -> None:
        self._recipe, self._ahead = recipe, ["", *reversed(_tokens(recipe))]

    def expect(self, token: str) -> None:
        if self._ahead[-1] != token:
            self._refuse(repr(token) if token else "*, + or @")
        self._ahead.pop()

    def _refuse(self, wanted: str) -> NoReturn:
        found = repr(self._ahead[-1]) if self._ahead[-1] else "its end"
        raise ValueError(f"the recipe {self._recipe!r} has {found} where {wanted} should be")

    def gluing(self) -> Part:
        parts, at_the_end = [self._product()], []
        while self._ahead[-1] in ("+", "@"):
            at_the_end.append(self._ahead.pop() == "@")
            parts.append(self._product())
        return gluing_of(parts, at_the_end) if at_the_end else parts[0]

    def _product(self) -> Part:
        parts = [self._sized()]
        while self._ahead[-1] == "*":
            self._ahead.pop()
            parts.append(self._sized())
        return product_of(*parts) if len(parts) > 1 else parts[0]

    def _sized(self) -> Part:
        part = self._atom()
        if not self._ahead[-1].startswith("["):
            return part
        if not (size := _SIZE.fullmatch(self._ahead[-1].replace(" ", ""))) or not any(
            size.groups()[:2]
        ):
            self._refuse("a size such as [8], [n/2] or [3n^0.5]")
        self._ahead.pop()
        scale, n, exponent, divisor = size.groups()
        return resized(part, float(scale or 1) / int(divisor or 1), float(exponent or bool(n)))

    def _atom(self) -> Part:
        if self._ahead[-1] in ("(", "fan("):
            opening, inner = self._ahead.pop(), self.gluing()
            self.expect(")")
            return inner if opening == "(" else fan_of(inner)
        if self._ahead[-1][:1] in "*+@)[":
            self._refuse("a family")
        return Part(_kind(self._ahead.pop()))


def _is_function(word: str) -> bool:
    name, _, rest = word.rpartition(":")
    return bool(name) and name not in NAMES and rest.isidentifier()


def _kind(word: str) -> Factors:
    if _is_function(word):
        return family_of(word, partial(find_function, word))._factors
    name, colon, settings = word.partition(":")
    if name not in NAMES:
        raise ValueError(
            f"unknown family {name!r}; choose from {', '.join(NAMES)}, or give file.py:function"
        )
    given: dict[str, float] = {}
    for setting in settings.split(",") if colon else ():
        key, _, text = (part.strip() for part in setting.partition("="))
        if key in given:
            raise ValueError(f"{key} is set twice in {word!r}")
        given[key] = _parameter(NAMES[name], key, text)
    return partial(NAMES[name]._factors, **given)


def parameters_of(family: Family) -> dict[str, float | None]:
    """Their defaults. One that is a float is a share, from 0 to 1; any other is a count."""
    found = inspect.signature(family._factors).parameters.values()
    return {p.name: p.default for p in found if p.kind is p.KEYWORD_ONLY}


def _parameter(family: Family, key: str, text: str) -> float:
    known = parameters_of(family)
    if key not in known:
        choice = f"choose from {', '.join(known)}" if known else "it has none"
        raise ValueError(f"{family.name} has no parameter {key!r}; {choice}")
    if not isinstance(known[key], float):
        if re.fullmatch(r"[0-9]{1,9}", text) and int(text):
            return int(text)
        raise ValueError(f"{key} of {family.name} must be a positive integer, not {text!r}")
    if re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e-[0-9]+)?", text) and float(text) <= 1:
        return float(text)
    raise ValueError(f"{key} of {family.name} must lie between 0 and 1, not {text!r}")


def family_of(name: str, load: Callable[[], Callable[[int, int], Any]]) -> Family:
    """The family of a user's ``build(size, seed)``, which is not loaded until a graph is wanted."""

    def factors(size: int, rng: np.random.Generator) -> list[Blueprint]:
        seed: int = rng.bit_generator.seed_seq.entropy  # type: ignore[attr-defined]
        try:
            built = load()(size, seed)
        except NotFoundError:
            raise
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise ValueError(f"the family {name} raised {cause} at size {size}") from error
        try:
            graph = _as_graph(built)
        except (ValueError, TypeError) as error:
            raise ValueError(f"the family {name}, at size {size}, seed {seed}: {error}") from error
        return [Blueprint(graph.n, graph.edges)]

    return Family(name, "a function of yours", factors)


def _as_graph(built: Any) -> MedianGraph:
    if isinstance(built, MedianGraph):
        return built
    if hasattr(built, "is_directed"):
        return MedianGraph.from_networkx(built)
    if hasattr(built, "tocsr"):
        return MedianGraph.from_scipy(built)
    if not hasattr(built, "__iter__"):
        kind = type(built).__name__
        raise TypeError(f"expected a MedianGraph, a NetworkX graph or edges, not {kind}")
    edges = built if isinstance(built, np.ndarray) else list(built)
    return MedianGraph.from_edges(edges, None if len(edges) else 1)
