"""Ideals of a poset and solutions of a 2-SAT formula, both read as event structures."""

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph
from ...algorithms.kernels import Flags, Ints, group, ints, inverse, kernel
from ...algorithms.options import DEFAULT_LIMIT
from ...algorithms.wording import counted
from ..blueprint import TooLargeError, whole_number
from .events import configurations_of
from .set_tree import grow_tree, labelled_graph


def ideal_lattice(
    relations: Iterable[tuple[Hashable, Hashable]],
    elements: Iterable[Hashable] = (),
    *,
    limit: int = DEFAULT_LIMIT,
) -> MedianGraph:
    """The cover graph of the lattice of down-sets of a poset. Labels are frozensets of elements.

    Each down-set costs the relations of one element.

    Parameters
    ----------
    relations
        Pairs (a, b) that say a ≤ b. Cover relations are enough.
    elements
        Further elements; needed only for those in no relation.
    limit
        The most vertices to build; more raise `TooLargeError`.

    Examples
    --------
    >>> sorted(map(sorted, ideal_lattice([("a", "c"), ("b", "c")]).labels))
    [[], ['a'], ['a', 'b'], ['a', 'b', 'c'], ['b']]
    """
    number = {element: i for i, element in enumerate(dict.fromkeys(elements))}
    ends = [number.setdefault(x, len(number)) for a, b in relations for x in (a, b)]
    arcs = np.array(ends, np.int32).reshape(-1, 2)
    names, event = list(number), _ranked_components(len(number), arcs)
    if len(set(event.tolist())) < len(names):
        a, b = np.flatnonzero(event == np.bincount(event).argmax())[:2]
        raise ValueError(f"not a poset: {names[a]!r} and {names[b]!r} lie on a cycle")
    tree = grow_tree(configurations_of(len(names), _between(event, arcs), arcs[:0]), limit)
    return labelled_graph(tree, partial(_ideal, [names[i] for i in inverse(event)]))


def _ideal(names: Sequence[Hashable], events: Ints) -> Hashable:
    return frozenset(names[event] for event in events)


def solution_graph(
    clauses: Iterable[Sequence[int]], variables: int | None = None, *, limit: int = DEFAULT_LIMIT
) -> MedianGraph:
    """The solutions of a 2-SAT formula. An edge flips one variable, or one set of equivalent ones.

    Each solution costs the implications of one variable.

    Labels are strings of 0 and 1, with variable 1 first.

    Parameters
    ----------
    clauses
        One or two literals each, as in DIMACS: 3 is variable 3, and -3 is its negation.
    variables
        The number of variables; by default the largest that occurs.
    limit
        The most vertices to build; more raise `TooLargeError`.

    Raises
    ------
    ValueError
        If the formula is unsatisfiable.

    Examples
    --------
    >>> sorted(solution_graph([(1, 2)]).labels)
    ['01', '10', '11']
    """
    literals = _checked_clauses(clauses)
    largest = int(np.abs(literals).max(initial=0))
    count = largest if variables is None else whole_number(variables, "variables", least=0)
    if largest > count:
        declared = counted(count, "variable")
        raise ValueError(f"a clause uses variable {largest}, but the formula has only {declared}")
    if count > 2 * literals.size + 64:
        free = count - literals.size
        raise TooLargeError(f"{free:,} variables are in no clause", 1 << min(free, 1 << 20))
    variable, positive = (np.abs(literals) - 1).astype(np.int32), literals > 0
    solution = _one_solution(count, 2 * variable + positive)

    # An event flips a variable away from that solution, which satisfies one literal or both.
    holds = solution[variable] == positive
    single = holds[:, 0] != holds[:, 1]
    causes = np.where(holds[single, :1], variable[single, ::-1], variable[single])
    event = _ranked_components(count, causes)
    events = int(event.max(initial=-1)) + 1
    enumerator = configurations_of(events, _between(event, causes), event[variable[~single]])
    return labelled_graph(grow_tree(enumerator, limit), partial(_assignment, solution, event))


def _checked_clauses(clauses: Iterable[Sequence[int]]) -> NDArray[np.int64]:
    pairs = []
    for number, clause in enumerate(clauses, 1):
        literals = list(dict.fromkeys(clause))
        if not literals:
            raise ValueError(f"the formula is unsatisfiable: clause {number} is empty")
        if not all(isinstance(x, int | np.integer) and 0 < abs(x) < 1 << 28 for x in literals):
            raise ValueError(f"clause {number} must hold non-zero variable numbers: {literals}")
        if len(literals) > 2:
            raise ValueError(f"not a 2-SAT formula: clause {number} has {len(literals)} literals")
        pairs.append((literals[0], literals[-1]))
    return np.array(pairs, np.int64).reshape(-1, 2)


def _one_solution(count: int, clauses: Ints) -> Flags:
    """Aspvall, Plass and Tarjan. Literal 2x + 1 is variable x, and 2x is its negation."""
    implications = np.concatenate([clauses, clauses[:, ::-1]])
    implications[:, 0] ^= 1
    false, true = _ranked_components(2 * count, implications).reshape(-1, 2).T
    if (false == true).any():
        x = int((false == true).argmax()) + 1
        raise ValueError(f"the formula is unsatisfiable: it forces variable {x} true and false")
    solution: Flags = true > false
    return solution


def _assignment(solution: Flags, event: Ints, flipped: Ints) -> Hashable:
    occurred = np.zeros(len(event), np.bool_)
    occurred[flipped] = True
    return ((solution ^ occurred[event]) + np.uint8(ord("0"))).tobytes().decode()


def _between(component: Ints, arcs: Ints) -> Ints:
    ends = component[arcs]
    kept: Ints = ends[ends[:, 0] != ends[:, 1]]
    return kept


def _ranked_components(count: int, arcs: Ints) -> Ints:
    """The strong component of each node, numbered so that no arc leads to a smaller one."""
    from scipy.sparse import coo_array, csgraph

    if count == 0:
        return ints(0)
    matrix: Any = coo_array((np.ones(len(arcs)), tuple(arcs.T)), (count, count))
    size, component = csgraph.connected_components(matrix.tocsr(), connection="strong")
    tails, heads = _between(component, arcs).T.copy()
    start, by_tail = group(tails, size)
    waiting, order = np.bincount(heads, minlength=size).astype(np.int32), ints(size)
    _sort_topologically(start, heads[by_tail], waiting, order)
    ranked: Ints = inverse(order)[component]
    return ranked


@kernel
def _sort_topologically(start: Ints, heads: Ints, waiting: Ints, order: Ints) -> None:
    done = 0
    for node in range(len(order)):
        if waiting[node] == 0:
            order[done] = node
            done += 1
    for i in range(len(order)):
        for head in heads[start[order[i]] : start[order[i] + 1]]:
            waiting[head] -= 1
            if waiting[head] == 0:
                order[done] = head
                done += 1
