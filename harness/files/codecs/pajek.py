"""Pajek networks. NetworkX is not used: it passes over lists of edges, and the declared count."""

import re
from typing import NamedTuple

from ....algorithms.wording import counted
from ..building import Column, build, is_number, one_based
from ..reading import Loaded, ReadOptions, chosen, decimal_labels

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_REMARKS = ("%", "/*", "#", "*network", "*description", "*title")
_OF_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str, options: ReadOptions) -> Loaded:
    n, first_mode, sections, notes = chosen(_networks(text), "*Vertices section", options)
    names, edges, values, directed = dict[int, str](), list[tuple[int, int]](), list[str](), False
    for kind, rows in sections:
        # A two-mode matrix has rows for the first mode, and columns for the second.
        two_mode = kind == "*matrix" and 0 < first_mode == len(rows) < n
        before, columns = len(edges), range(1 + first_mode * two_mode, n + 1)
        for row, (line, words) in enumerate(rows, 1):
            if kind == "*matrix":
                if len(words) != len(columns) or not all(map(is_number, words)):
                    wanted = counted(len(columns), "number")
                    raise ValueError(f"line {line}: a matrix row must hold {wanted}")
                entries = zip(columns, words, strict=True)
                found = [(row, v, x) for v, x in entries if float(x.replace(",", "."))]
            elif kind == "*vertices":
                names[_vertex(words[0], line)], found = "".join(words[1:2]), []
            elif kind in ("*edgeslist", "*arcslist"):
                found = [(_vertex(words[0], line), _vertex(v, line), "1") for v in words[1:]]
            elif kind in ("*edges", "*arcs") and len(words) > 1:
                value = words[2] if len(words) > 2 and is_number(words[2]) else "1"
                found = [(_vertex(words[0], line), _vertex(words[1], line), value)]
            else:
                raise ValueError(f"line {line}, under {kind}, is not an edge")
            edges += [(u, v) for u, v, _ in found]
            values += [value for _, _, value in found]
        if kind not in ("*edges", "*edgeslist") and not two_mode:
            directed |= {(v, u) for u, v in edges[before:]} != set(edges[before:])
    if max(names, default=0) > n:
        raise ValueError(f"it declares {counted(n, 'vertex')}, but names vertex {max(names)}")
    labels = decimal_labels(range(1, n + 1))
    if any(names.values()) and n <= len(edges) + 1:
        named = [names.get(v) or str(v) for v in range(1, n + 1)]
        if len(set(named)) == n:
            labels = named
        else:
            notes.append("two vertices have one name, so all go by their numbers")
    attributes = {"weight": Column.of(values)}
    return build(one_based(edges, n), labels, options, attributes, directed=directed, notes=notes)


def _vertex(word: str, line: int) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise ValueError(f"line {line}: {word!r} is not the number of a vertex")
    return int(word)


class _Network(NamedTuple):
    """Each section has its keyword, and its lines by number and words."""

    n: int
    first_mode: int
    sections: list[tuple[str, list[tuple[int, list[str]]]]]
    notes: list[str]


def _networks(text: str) -> list[_Network]:
    """A project file has other sections too, and those have a *Vertices of their own."""
    networks, skipping = list[_Network](), False
    for number, line in enumerate(text.split("\n"), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        kind = words[0].lower() if line.lstrip().startswith("*") else ""
        if kind in _OF_VERTICES and networks:
            networks[-1].notes.append(f"its {words[0]} section was skipped")
        skipping = kind in _OF_VERTICES or (skipping and kind != "*network")
        if skipping or not words or line.lstrip().lower().startswith(_REMARKS):
            continue
        if kind == "*vertices":
            first_mode = int(words[2]) if words[2:] and words[2].isdecimal() else 0
            networks.append(_Network(_vertex("".join(words[1:2]), number), first_mode, [], []))
        if not networks:
            raise ValueError(f"line {number} comes before Pajek's *Vertices")
        if kind:
            networks[-1].sections.append((kind, []))
        else:
            networks[-1].sections[-1][1].append((number, words))
    return networks
