"""graph6 and sparse6, GraphML, Matrix Market, DIMACS CNF, and our own .npz."""

import io
import json
import re
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.storage import read_archive, write_archive
from ...generators import solution_graph
from .edge_lists import decimal_labels
from .reading import Loaded, ReadOptions, chosen, is_one

GRAPH_FORMAT = 1
_WEIGHT_NAMES = ("weight", "weights", "length", "distance", "cost")


def read_graph6(text: str, options: ReadOptions) -> Loaded:
    import networkx as nx

    lines = [line for line in text.split("\n") if not line.startswith("#")]
    code = chosen(re.sub(r">>(graph|sparse)6<<", "", "\n".join(lines)).split(), "graph", options)
    if not re.fullmatch(r":?[?-~]+", code):
        raise ValueError("it is not graph6 or sparse6 (and digraph6 is not supported)")
    if re.match(r":~~(?!\?)", code):
        raise ValueError("it declares more than a billion vertices")
    try:
        graph = (nx.from_sparse6_bytes if code[0] == ":" else nx.from_graph6_bytes)(code.encode())
    except (nx.NetworkXError, IndexError) as error:
        raise ValueError(f"it is truncated or not graph6 ({error})") from error
    labels = decimal_labels(range(len(graph)))
    return Loaded(MedianGraph.from_edges(list(graph.edges()), labels=labels))


def write_graph6(graph: MedianGraph, stream: IO[bytes], *, sparse: bool) -> None:
    import networkx as nx

    if not sparse and graph.n > 5000:
        raise ValueError("graph6 takes n² bits: above 5,000 vertices, use sparse6 (.s6)")
    plain = nx.empty_graph(graph.n)
    plain.add_edges_from(graph.edges.tolist())
    stream.write((nx.to_sparse6_bytes if sparse else nx.to_graph6_bytes)(plain, header=False))


def read_graphml(text: str, options: ReadOptions) -> Loaded:
    """Read with ElementTree: NetworkX needs the namespace, and passes over all but one graph."""
    try:
        root = ElementTree.fromstring(re.sub(r"<\?xml[^>]*\?>", "", text, count=1).strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not well-formed XML ({error})") from error
    graph = chosen(root.findall("{*}graph"), "<graph>", options)
    if graph.find(".//{*}hyperedge") is not None or graph.find(".//{*}graph") is not None:
        raise ValueError("hyperedges and nested graphs are not supported")
    number: dict[str | None, int] = {}
    for node in graph.iterfind("{*}node"):
        if node.get("id") in number or node.get("id") is None:
            raise ValueError(f"a node's id is missing or repeated: {node.get('id')!r}")
        number[node.get("id")] = len(number)
    weights = {
        key.get("id"): key.findtext("{*}default", "1")
        for key in root.iterfind("{*}key")
        if key.get("attr.name", key.get("id", "")).lower() in _WEIGHT_NAMES
        and key.get("for", "all") in ("edge", "all")
    }
    directed = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = []
    for edge in graph.iterfind("{*}edge"):
        ends = edge.get("source"), edge.get("target")
        if edge.get("directed", directed) in ("true", "1") and not options.undirected:
            raise ValueError("the graph is directed: pass --undirected to ignore directions")
        if not all(end in number for end in ends):
            raise ValueError(f"edge {ends} names a node that is not declared")
        _refuse_weights(edge, weights)
        edges.append([number[end] for end in ends])
    return Loaded(MedianGraph.from_edges(edges, labels=list(number)))


def _refuse_weights(edge: ElementTree.Element, defaults: dict[str | None, str]) -> None:
    given = {data.get("key"): data.text or "" for data in edge.iterfind("{*}data")}
    values = {"weight": edge.get("weight", "1"), **defaults}
    for value in (given.get(key, default).strip() for key, default in values.items()):
        if not is_one(value):
            raise ValueError(
                f"edge weights are not supported, but the edge from {edge.get('source')!r} to "
                f"{edge.get('target')!r} has weight {value}"
            )


def write_graphml(graph: MedianGraph, stream: IO[bytes]) -> None:
    import networkx as nx

    nx.write_graphml_xml(graph.to_networkx(), stream)


def read_matrix_market(text: str, _options: ReadOptions) -> Loaded:
    from scipy import io as scipy_io
    from scipy import sparse

    banner = re.search(r"(?im)^\s*%+\s*matrixmarket\s+(.*)", text)
    if not banner:
        raise ValueError("it lacks the %%MatrixMarket banner")
    body = re.sub(r"(?m)^[^\S\n]*(%.*)?\n", "", text[banner.end() :] + "\n")
    _refuse_surplus_columns(banner[1].lower().split(), body)
    try:
        data = f"%%MatrixMarket {banner[1].lower().strip()}\n{body}".encode()
        rows, columns, entries, *_ = scipy_io.mminfo(io.BytesIO(data))
        if entries > 2 * len(body):
            raise ValueError(f"it declares {entries} entries")
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(data)))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"it is not valid Matrix Market ({error})") from error
    if rows != columns:
        raise ValueError(f"an adjacency matrix must be square, not {rows} by {columns}")
    matrix.eliminate_zeros()
    for at in np.flatnonzero(matrix.data != 1)[:1]:
        raise ValueError(
            f"edge weights are not supported, but entry ({matrix.row[at] + 1}, "
            f"{matrix.col[at] + 1}) is {matrix.data[at]}"
        )
    labels = decimal_labels(range(1, rows + 1))
    return Loaded(MedianGraph.from_edges(np.column_stack([matrix.row, matrix.col]), labels=labels))


def _refuse_surplus_columns(banner: list[str], body: str) -> None:
    """SciPy would drop a value after a pattern entry, and cut a fraction off an integer one."""
    entries = body.partition("\n")[2]
    if "pattern" in banner:
        found = re.search(r"(?m)^[ \t]*\S+[ \t]+\S+[ \t]+(?!1(\.0*)?[ \t]*$)\S+", entries)
    else:
        found = re.search(r"\S*[.,]0*[1-9]\S*" if "integer" in banner else r"\S*,\S*", entries)
    if found:
        raise ValueError(f"edge weights are not supported, but an entry reads {found[0]!r}")


def write_matrix_market(graph: MedianGraph, stream: IO[bytes]) -> None:
    from scipy import io as scipy_io

    buffer = io.BytesIO()
    scipy_io.mmwrite(buffer, graph.to_scipy(), field="pattern", symmetry="symmetric")
    stream.write(buffer.getbuffer())


def read_cnf(text: str, options: ReadOptions) -> Loaded:
    problem = re.search(r"(?im)^\s*p\s+cnf\s+(\d+)\s+(\d+)[^\S\n]*$", text)
    if not problem:
        raise ValueError("it lacks the line 'p cnf VARIABLES CLAUSES'")
    clauses = list(_clauses(text[problem.end() :], text.count("\n", 0, problem.end()) + 1))
    if len(clauses) != int(problem[2]):
        raise ValueError(f"it declares {problem[2]} clauses, but holds {len(clauses)}")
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


def read_npz(data: bytes) -> Loaded:
    arrays = read_archive(io.BytesIO(data), "graph", GRAPH_FORMAT, ("n", "edges", "labels"))
    names: Any = json.loads(arrays["labels"].tobytes())
    labels = decimal_labels(range(int(arrays["n"]))) if names is None else list(map(str, names))
    return Loaded(MedianGraph.from_edges(arrays["edges"], int(arrays["n"]), labels=labels))


def write_npz(graph: MedianGraph, stream: IO[bytes]) -> None:
    names = None if graph.labels == range(graph.n) else [str(label) for label in graph.labels]
    labels = np.frombuffer(json.dumps(names).encode(), np.uint8)
    write_archive(
        stream, "graph", GRAPH_FORMAT, {"n": graph.n, "edges": graph.edges, "labels": labels}
    )
