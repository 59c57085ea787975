"""Other people's algorithms. They are imported in workers only, where they can do no harm."""

import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ...algorithms import MedianGraph, Options, Outcome
from ..checking.problems import find_problem
from .entrant import Entrant, Program, describe_failure

GROUP = "medianbench.variants"


class NotFoundError(ValueError):
    """No such file, module or function: bad usage, not a fault of the algorithm."""


@cache
def packaged() -> dict[str, str]:
    """The ``module:function`` of each installed entry point, by name."""
    return {point.name: point.value for point in entry_points(group=GROUP)}


@cache
def _function(name: str) -> tuple[Callable[..., Any], str]:
    """The function, and a digest of the files that importing it brought in."""
    where, _, attribute = packaged().get(name, name).rpartition(":")
    before = set(sys.modules)
    module = _from_file(Path(where)) if where.endswith(".py") else _from_module(where)
    function = getattr(module, attribute, None)
    if not callable(function):
        raise NotFoundError(f"{where} has no function {attribute!r}")
    imported = [module, *(sys.modules[fresh] for fresh in set(sys.modules) - before)]
    files = {Path(file) for m in imported if (file := vars(m).get("__file__"))}
    home = Path(module.__file__ or ".").parent
    own = sorted(file for file in files if file.is_relative_to(home) and file.is_file())
    own = [file for file in own if "site-packages" not in file.relative_to(home).parts]
    return function, hashlib.sha256(b"".join(file.read_bytes() for file in own)).hexdigest()[:12]


def _from_file(path: Path) -> Any:
    if not path.is_file():
        raise NotFoundError(f"no such file: {path}")
    name = f"medianbench_plugin_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:8]}"
    if name not in sys.modules:
        sys.dont_write_bytecode = True  # A cached .pyc can hide an edit made within the second.
        sys.path.append(str(path.resolve().parent))
        spec = importlib.util.spec_from_file_location(name, path.resolve())
        assert spec
        assert spec.loader
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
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


def inspect_plugin(name: str) -> Entrant:
    """What the function solves. One that fails to import is left to fail again where it counts."""
    try:
        function, version = _function(name)
    except NotFoundError:
        raise
    except BaseException as error:
        return Entrant("eccentricities", name, "plug-in", False, describe_failure(error))
    problem = find_problem(getattr(function, "problem", "eccentricities")).name
    return Entrant(problem, name, "plug-in", _takes_weights(function), version)


def _takes_weights(function: Callable[..., Any]) -> bool:
    try:
        return "weights" in inspect.signature(function).parameters
    except ValueError:
        return False


def load_plugin(entrant: Entrant) -> Program:
    function, _ = _function(entrant.name)

    def solve(graph: MedianGraph, weights: Any, _options: Options) -> Outcome:
        given = {"weights": None if weights is None else weights.copy()} if entrant.weighted else {}
        return Outcome(function(graph, **given), 0, {})

    return Program(unlabelled, solve)


def unlabelled(graph: MedianGraph) -> MedianGraph:
    """So that ``to_networkx()`` has the vertices as its nodes, whatever a file called them."""
    return MedianGraph._of(graph._rooted, range(graph.n))
