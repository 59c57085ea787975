"""DIMACS CNF, read as the graph of its solutions."""

import re
from collections.abc import Iterator

from ....algorithms.wording import counted
from ....generators import solution_graph
from ..reading import Loaded, ReadOptions


def read_cnf(text: str, options: ReadOptions) -> Loaded:
    problem = re.search(r"(?im)^\s*p\s+cnf\s+(\d+)\s+(\d+)[^\S\n]*$", text)
    if not problem:
        raise ValueError("it lacks the line 'p cnf VARIABLES CLAUSES'")
    clauses = list(_clauses(text[problem.end() :], text.count("\n", 0, problem.end()) + 1))
    if len(clauses) != int(problem[2]):
        raise ValueError(
            f"it declares {counted(int(problem[2]), 'clause')}, but holds {len(clauses)}; "
            "each ends with 0"
        )
    if options.lengths:
        raise ValueError("a formula has no lengths")
    return Loaded(solution_graph(clauses, int(problem[1]), limit=options.limit))


def _clauses(body: str, first_line: int) -> Iterator[list[int]]:
    clause: list[int] = []
    for number, line in enumerate(body.split("\n"), first_line):
        if line.strip() == "%":  # SATLIB's end mark
            break
        for word in [] if line.lstrip().startswith(("c", "#")) else line.split():
            if not re.fullmatch(r"[-+]?[0-9]+", word):
                raise ValueError(f"line {number}: {word!r} is not a literal")
            if int(word):
                clause.append(int(word))
            else:
                yield clause
                clause = []
    if clause:
        yield clause
