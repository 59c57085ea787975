"""The table of algorithms. The library, the command line, the tests and the reports all read it."""

from functools import partial
from typing import Any

from .decay.distribution import distribution
from .diameters.cube_free import cube_free
from .eccentricity.apsp import apsp
from .eccentricity.auto.diameter import auto_diameter
from .eccentricity.auto.recursion import auto
from .eccentricity.bounded_degree import LARGEST_STAR, bounded_degree
from .eccentricity.bounds import bounds
from .eccentricity.dijkstra import dijkstra
from .eccentricity.fixed_point import in_fixed_point
from .eccentricity.fpt import fpt, mop_labels
from .eccentricity.halfspace import halfspace, mop
from .eccentricity.morse import morse
from .eccentricity.simplex import simplex
from .eccentricity.slices import slices
from .eccentricity.tree_product import MOST_TREES, tree_product
from .eccentricity.tree_search import tree_search, tree_search_diameter
from .grids import auto as grids
from .grids.intervals import intervals
from .grids.sides import sides
from .medians.peeling import median_set
from .medians.sums import distance_sums, wiener_index
from .medians.weighted_center import weighted_center
from .oracle.lookup import oracle
from .reach import apsp as reach_apsp
from .reach.auto import fastest
from .reach.ladders import ladders
from .theta.searches import bfs, from_recognition, lexbfs
from .variant import Function, Variant, diameter_by, of_dag, on_dag

_MEDIANS = "Bénéteau, Chalopin, Chepoi, Vaxès 2019"
_SUBQUADRATIC = "Bergé, Ducoffe, Habib 2024"
_QUASILINEAR = "Bergé, Ducoffe, Habib 2025"
_EMBEDDINGS = "Ducoffe 2021"
_CUBES_FIT = "if the hypercubes fit in memory"
_FOLDING = "ours: bounds, then top-down folding"
_SLICING = f"ours, from the step of {_QUASILINEAR}, Section 4.1"


def _row(name: str, function: Function, bound: str, source: str, **more: Any) -> partial[Variant]:
    """A variant that still lacks its problem. The exponent is 1 unless the row gives another."""
    more.setdefault("exponent", 1)
    return partial(Variant, name=name, _function=function, bound=bound, source=source, **more)


_TABLE = {
    "eccentricities": [
        _row("auto", on_dag(auto), "O(n log³ n), ours", _FOLDING, threaded=True,
             idea="our default, which joins the ideas of the others"),
        _row("apsp", apsp, "O(nm), folklore", "one BFS from each vertex", exponent=2,
             idea="the textbook method, for any graph"),
        _row("bounds", on_dag(bounds), "O(nm), ours", "Dragan, Habib, Viennot 2018", exponent=2,
             idea="searches until lower and upper bounds meet, for any graph"),
        _row("simplex", on_dag(simplex), "O(d³ n), ours",
             f"{_SUBQUADRATIC}, Corollary 1", applies="simplex graphs",
             idea="finds the largest clique that is disjoint from each clique"),
        _row("tree-search", on_dag(tree_search), "Õ(dᵈ 2ᵈ n), the paper's",
             f"{_SUBQUADRATIC}, Lemma 16", applies=_CUBES_FIT,
             idea="labels every hypercube, with bounded search trees"),
        _row("fpt", on_dag(fpt), "Õ(4ᵈ n), the paper's",
             f"{_SUBQUADRATIC}, Theorem 9", applies=_CUBES_FIT,
             idea="labels every hypercube of the graph"),
        _row("mop-labels", on_dag(mop_labels), "Õ(2ᵈ · MOPs), the paper's",
             f"{_SUBQUADRATIC}, Theorem 13", applies=_CUBES_FIT,
             idea="labels every hypercube, through the maximal ones"),
        _row("halfspace", on_dag(halfspace), "Õ(n^(5/3)), the paper's",
             f"{_SUBQUADRATIC}, Theorem 10", exponent=5 / 3,
             idea="cuts the graph at its large Θ-classes, and runs fpt on the pieces"),
        _row("mop", on_dag(mop), "Õ(n^1.6463), ours; the paper states Õ(n^1.6456)",
             f"{_SUBQUADRATIC}, Theorem 16", exponent=1.6463,
             idea="cuts the graph at its large Θ-classes, and labels the pieces"),
        _row("morse", on_dag(morse), "O(n log⁴ n), the paper's", f"{_QUASILINEAR}, Theorem 1",
             idea="divides at a balanced Θ-class, or else at the median vertex"),
        _row("slices", slices, "O(dn log n), ours", _SLICING,
             idea="always divides at the median vertex"),
        _row("bounded-degree", on_dag(bounded_degree), "O(s m log n), ours",
             f"{_EMBEDDINGS}, Section 5.1", applies=f"stars of s ≤ {LARGEST_STAR} vertices",
             idea="divides at the star of a centroid"),
        _row("tree-product", on_dag(tree_product), "O(n logᵏ n) expected, ours",
             f"{_EMBEDDINGS}, Theorem 1", idea="embeds the graph in a product of a few trees",
             applies=f"if an embedding in k ≤ {MOST_TREES} trees is found"),
    ],
    "diameter": [
        _row("auto", of_dag(auto_diameter), "O(n log³ n), ours", _FOLDING, threaded=True),
        _row("tree-search", of_dag(tree_search_diameter), "Õ(dᵈ 2ᵈ n), the paper's",
             "Bergé, Habib 2021, Theorem 1", applies=_CUBES_FIT),
        _row("cube-free", of_dag(cube_free), "O(n log³ n), the paper's",
             f"{_EMBEDDINGS}, Theorem 5", applies="d ≤ 2"),
    ],
    "theta-classes": [
        _row("auto", from_recognition, "O(dm), ours", "ours: read off recognition"),
        _row("bfs", bfs, "O(dm), the paper's", f"{_MEDIANS}, Proposition 2"),
        _row("lexbfs", lexbfs, "O(m), the paper's", f"{_MEDIANS}, Theorem 2"),
    ],
    "median-set": [_row("peeling", median_set, "O(m), the paper's", f"{_MEDIANS}, Section 5.3")],
    "wiener-index": [
        _row("peeling", wiener_index, "O(m), the paper's", f"{_MEDIANS}, Proposition 3"),
    ],
    "distances": [_row("oracle", oracle, "O(n log³ n), ours", f"{_QUASILINEAR}, Theorem 2")],
    "reach": [
        _row("auto", fastest, "that of its choice", "ladders or apsp, whichever should cost less",
             exponent=2, applies=f"{_CUBES_FIT}, or n(n + 2m) ≤ 2³⁹"),
        _row("apsp", reach_apsp.apsp, "O(nm), folklore", "one BFS from each vertex", exponent=2),
        _row("ladders", ladders, "Õ(14ᵈ n), ours",
             f"ours, in place of {_SUBQUADRATIC}, Section 5.1", applies=_CUBES_FIT),
    ],
    "lengths": [
        _row("auto", partial(in_fixed_point, auto), "O(n log³ n), ours",
             "ours: the default for eccentricities, in fixed point", threaded=True),
        _row("apsp", dijkstra, "O(nm log n), folklore",
             "Dijkstra's search from each vertex", exponent=2),
        _row("slices", slices, "O(dn log n), ours", _SLICING),
    ],
    "weighted-center": [
        _row("auto", weighted_center, "O(n log³ n log(nW)), ours",
             "ours: bisection over additive eccentricities", threaded=True),
    ],
    "distance-sums": [_row("peeling", distance_sums, "O(m), the paper's", f"{_MEDIANS}, Lemma 13")],
    "distance-distribution": [
        _row("spheres", of_dag(distribution), "O(m · diameter), ours",
             "ours: the matrix of q^d(u, v) on power series", exponent=2,
             applies="if m · diameter ≤ 2³⁹ over the prime factors"),
    ],
    "hyperbolicity": [
        _row("auto", of_dag(grids.fastest), "that of its choice",
             "factors and bounds, then intervals or sides", exponent=5 / 3,
             applies="unless it would take hours"),
        _row("intervals", of_dag(intervals), "O(2ᵈ n²), ours",
             "ours: the factors of every interval", exponent=2),
        _row("sides", of_dag(sides), "Õ(8ᵈ n^(5/3)), ours",
             "ours: the POFs at the ends of a grid's sides", exponent=5 / 3, applies=_CUBES_FIT),
    ],
}  # fmt: skip

VARIANTS: tuple[Variant, ...] = tuple(row(problem=x) for x, rows in _TABLE.items() for row in rows)

_BY_PROBLEM = {x: {row.name: row for row in VARIANTS if row.problem == x} for x in _TABLE}
for _variant in _BY_PROBLEM["eccentricities"].values():
    _BY_PROBLEM["diameter"].setdefault(_variant.name, diameter_by(_variant))


def find_variant(problem: str, name: str) -> Variant:
    """A row of `VARIANTS`, in O(1). Each one for eccentricities also answers to "diameter"."""
    if problem not in _BY_PROBLEM:
        raise ValueError(f"unknown problem {problem!r}; choose from {', '.join(_BY_PROBLEM)}")
    rows = _BY_PROBLEM[problem]
    if name not in rows:
        raise ValueError(f"unknown algorithm {name!r} for {problem}; choose from {', '.join(rows)}")
    return rows[name]
