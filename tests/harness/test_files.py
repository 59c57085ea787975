import gzip
import io
import re
import sys

import networkx as nx
import numpy as np
import pytest

from medianbench.algorithms import (
    MedianGraph,
    NotMedianError,
    eccentricities,
    theta_classes,
    wiener_index,
)
from medianbench.generators import generate, path
from medianbench.harness import ReadOptions, read_graph, write_graph
from medianbench.harness.files.codecs import edge_lists
from medianbench.harness.files.codecs.bulk import read_bulk
from medianbench.harness.files.tables import rows_of, without_remarks

from support import named_edges

SQUARE = {frozenset(edge) for edge in ("12", "23", "34", "41")}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 4\n4 1",
        "1\t2\n 2  3 \n\n3\t4\n4 1\n2 1\n",
        "source,target\n1,2\n2,3\n3,4\n4,1\n",
        '"From";"To";"Weight"\n"1";"2";1\n2;3;1,0\n3;4;1.0\n4;1;1\n;;\n',
        "The edges of my square\n\nleft,right\n1, 2\n2 ,3\n3,4,\n4,1\n",
        "My square\n1 2\n2 3\n3 4\n4 1\n",
        "sep=;\n1;2\n2;3\n3;4\n4;1\n",
        "# a square\n% by us\n1 2 # first\n2 3\n# half way\n3 4\n4 1\n",
        "1 2 {}\n2 3 {}\n3 4 {'weight': 1}\n4 1 {}\n",
        ",source,target\n0,1,2\n1,2,3\n2,3,4\n3,4,1\n",
        "1|2\n2|3\n3|4\n4|1\n",
        "Id,Weight,Target,Source,Type\n7,1,1,2,Undirected\n8,1,2,3,\n9,1,3,4,\n5,1,4,1,\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_edge_lists_as_people_save_them(read, text, encoding):
    for line_end in ("\n", "\r\n", "\r"):
        data = text.replace("\n", line_end).encode(encoding)
        assert named_edges(read(data)) == named_edges(read(gzip.compress(data))) == SQUARE


@pytest.mark.parametrize("padding", [0, 200])
def test_labels_survive_as_typed(read, padding):
    odd = ["NA", "null", "01", "1", "a#b", "x y", "p,q", "Zoë", ' 5" ', "1.0", "#7", "-1", "nan"]
    quoted = [x if x.isalnum() or x == "a#b" else '"' + x.replace('"', '""') + '"' for x in odd]
    numbers = [str(10 + i) for i in range(padding)]
    for delimiter in ", \t;":
        for names, fields in (odd + numbers, quoted + numbers), (numbers + odd, numbers + quoted):
            loaded = read("".join(f"{a}{delimiter}{b}\n" for a, b in nx.utils.pairwise(fields)))
            assert list(loaded.graph.labels) == names
            assert loaded.graph.m == len(names) - 1


def test_labels_that_only_look_different(read):
    assert list(read("a Zo\u00eb\nZoe\u0308 b\n").graph.labels) == ["a", "Zoë", "b"]
    assert read("b a\nb A\n").notes == ("'a' and 'A' were read as two vertices",)


def test_ids_with_gaps_make_no_phantom_vertex(read):
    assert list(read("7 1\n7 900000000000\n").graph.labels) == ["1", "7", "900000000000"]
    lines = "".join(f"{i} {i + 1}\n" for i in range(1, 200))
    assert read(lines).graph.n == 200
    assert read(f"{lines}1 01\n").graph.n == read(f"{lines}1 {10**30}\n").graph.n == 201


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        ("1 2 0.5\n2 3 1\n", "line 1 .*'0.5'.*weights.*--columns", {"columns": (1, 2)}),
        ("1 2 1\n" * 99 + "2 3 2\n", "line 100 .*weights", {"columns": (1, 2)}),
        ("1 2 {'weight': 3}\n2 3 {}\n", "weights", {"columns": (1, 2)}),
        ("left right\na b\nb c\n", "line 1 .*--header", {"header": True}),
        ("3 2\n0 1\n1 2\n", "numbers of vertices and edges.*--header", {"header": True}),
        ("a,ü\nü,b\n".encode("cp850"), "line 1 is not utf-8.*--encoding", {"encoding": "cp850"}),
        ("0 2 1\n2 0\n", "--format adjlist", {"format": "adjlist"}),
        ("a b c\nb a\n", "--format adjlist", {"format": "adjlist"}),
        ("a pp b\na pp c\n", "--columns 1,3", {"columns": (1, 3)}),
        ("1 -> 2\n2 -> 3\n", "--columns 1,3", {"columns": (1, 3)}),
        ("e1,a,b\ne2,b,c\n", "--columns 2,3", {"columns": (2, 3)}),
        ("km,from,to\n5,a,b\n7,b,c\n", "--lengths.*--columns 2,3", {"lengths": True}),
        ("x,y,a,b\n1,5,p,q\n2,7,q,r\n", "further column", {"columns": ("A", "b")}),
        ("a,b,2,5\nb,c,3,6\n", "--lengths", {"length_column": 4}),
        ("a,b,2\nb,c,3\n", "--no-lengths", {"lengths": False}),
        ("a #b\n#b c\n", "--no-comments", {"comments": False}),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed\n", "--undirected", {"undirected": True}),
        ("#N/A,b\nb,c\n", "spreadsheet's error", {"comments": False}),
        ("a:b\nb:c\n", "no edges|--delimiter", {"delimiter": ":"}),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(read, content, message, settled_by):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **settled_by).graph.n == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("1 2\n3\n2 4\n", "line 2 does not hold two"),
        ('a,"b\nb,c\n', "line 1 has a misplaced quote"),
        ("1 2\n3 4\n", "disconnected"),
        (gzip.compress(b"1 2\n", mtime=0)[:-5], "truncated"),
        (bytes(range(128)), "not text"),
    ],
)
def test_broken_edge_lists(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_the_witness_is_in_the_labels_of_the_file(read):
    with pytest.raises(NotMedianError) as refusal:
        read("ann bob\nbob cy\ncy ann\n")
    assert all(f"'{name}'" in str(refusal.value) for name in ("ann", "bob", "cy"))


@pytest.mark.parametrize("suffix", ["txt", "csv", "tsv.gz", "g6", "s6", "graphml", "mtx.gz", "npz"])
@pytest.mark.parametrize("size", [1, 2, 70])
def test_what_we_write_reads_back_from_a_file_and_from_a_pipe(tmp_path, monkeypatch, suffix, size):
    graph, file = generate("expansion", size), tmp_path / f"graph.{suffix}"
    write_graph(graph, file)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(file.read_bytes())))
    for source in file, "-":
        assert np.array_equal(read_graph(source).graph.edges, graph.edges)


@pytest.mark.parametrize("suffix", ["txt", "csv", "graphml", "npz"])
def test_labels_survive_writing(tmp_path, suffix):
    names = ["#a", 'b "c"', "<é>", "d,e"]
    write_graph(
        MedianGraph.from_edges([(0, 1), (1, 2), (2, 3)], labels=names), tmp_path / f"g.{suffix}"
    )
    assert list(read_graph(tmp_path / f"g.{suffix}").graph.labels) == names


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "g.g6").write_text("old")
    with pytest.raises(ValueError, match="sparse6"):
        write_graph(path(6000), tmp_path / "g.g6")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_graph6(read):
    assert read(">>graph6<<Cl\r\n").graph.m == read("Cl\n\n", "g.g6").graph.m == 4
    with pytest.raises(ValueError, match="--index 1 to 2"):
        read("Cl\nBg\n", "g.g6")
    assert read("Cl\nBg\n", "g.g6", index=2).graph.n == 3
    with pytest.raises(ValueError, match="only one graph, so --index 2"):
        read("Cl\n", "g.g6", index=2)
    with pytest.raises(ValueError, match="truncated"):
        read("I?", "g.g6")


def test_matrix_market(read):
    text = (
        "%MatrixMarket matrix coordinate {} symmetric\n% note\n\n4 4 4\n2 1{}\n3 2{}\n4 3{}\n4 1{}"
    )
    assert named_edges(read(text.format("pattern", *[""] * 4))) == SQUARE
    assert named_edges(read(text.format("real", *[" 1.0"] * 4), "g.mtx")) == SQUARE
    for field, value in ("real", " 2"), ("pattern", " 2"), ("integer", " 1.5"), ("real", " 1,5"):
        with pytest.raises(ValueError, match="weights"):
            read(text.format(field, *[value] * 4))
    with pytest.raises(ValueError, match="not valid Matrix Market"):
        read(text.format("pattern", *[""] * 4)[:-4])


def test_graphml(read):
    nodes = "".join(f'<node id="{v}"/>' for v in "1234")
    edges = "".join(f'<edge source="{u}" target="{v}"/>' for u, v in SQUARE)
    text = f'<graphml a="b">KEY<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'
    assert named_edges(read(text)) == SQUARE
    with pytest.raises(ValueError, match="--undirected"):
        read(text.replace("undirected", "directed"))
    assert named_edges(read(text.replace("undirected", "directed"), undirected=True)) == SQUARE
    key = '<key id="d0" for="edge" attr.name="Weight"><default>2</default></key>'
    with pytest.raises(ValueError, match="weight 2"):
        read(text.replace("KEY", key))
    with pytest.raises(ValueError, match="not declared"):
        read(text.replace('<node id="4"/>', ""))
    with pytest.raises(ValueError, match="XML"):
        read(text[:-5])


def test_cnf(read):
    loaded = read("c a formula\np cnf 3 2\n1 2\n0 -3 0\n%\n0\n")
    assert sorted(loaded.graph.labels) == ["010", "100", "110"]
    for text, message in [
        ("p cnf 1 2\n1 0\n-1 0\n", "unsatisfiable"),
        ("p cnf 3 1\n1 2 3 0\n", "not a 2-SAT"),
        ("p cnf 2 2\n1 2 0\n", "declares 2 clauses"),
        ("p cnf 2 1\n1 x 0\n", "line 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(text)


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", "; ", "|"])
@pytest.mark.parametrize(
    "name",
    [
        "hap_{}",
        "é{}",
        "0{}",
        "a/{}",
        "//{}",
        "%{}",
        "a#{}",
        "{{{}}}",
        "a {}",
        'a"{}',
        "{}\u2003",
        "{}",
    ],
)
def test_the_quick_ways_read_what_line_by_line_does(name, delimiter, tmp_path, monkeypatch):
    """Only the last lines have the odd labels, so the opening gives no warning of them."""
    labels = [str(v) if v < 100 else name.format(v) for v in range(120)]
    lines = [f"{labels[v // 2]}{delimiter}{labels[v]}" for v in range(1, 120)]
    lines += ["", f"{labels[119]}{delimiter}500 "]
    (tmp_path / "graph.txt").write_text("\n".join([f"from{delimiter}to", *lines]), "utf-8")

    def read():
        try:
            loaded = read_graph(tmp_path / "graph.txt")
        except ValueError as error:
            return str(error)
        return list(loaded.graph.labels), loaded.graph.edges.tolist(), loaded.notes

    quick = read()
    monkeypatch.setattr(edge_lists, "_COMPILED_FROM", 0)
    assert quick == read()
    if name in ("hap_{}", "é{}", "0{}", "a/{}"):
        assert read_bulk("\n".join(lines), delimiter.strip(" ") or " ", True, 2, [(0, 1)])
        assert sorted(quick[0]) == sorted([*labels, "500"])


@pytest.mark.parametrize("heading", [",source,target", "id,source,target"])
def test_an_index_column_before_a_leaf_is_not_taken_for_a_heading(heading, tmp_path):
    (tmp_path / "g.csv").write_text(f"{heading}\n0,a,b\n1,b,c\n2,c,d\n")
    graph = read_graph(tmp_path / "g.csv").graph
    assert (graph.labels, graph.m) == (("a", "b", "c", "d"), 3)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.txt", "a -- b\nb -- c\n", "--columns 1,3 would join 'a' and 'b'"),
        ("g.txt", "New York Boston\nBoston Salem\nSalem Lynn\n", "line 1 .* Quote any label"),
        ("g.phy", "2 4\nx ACGT\ny ACG\n", "2 sequences of 4 sites.*'y' has 3"),
        ("g.cnf", "p cnf 2 2\n1 2\n-1 -2\n", "each ends with 0"),
    ],
)
def test_a_likely_mistake_is_named(name, text, cause, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_graph(tmp_path / name)


def test_labels_print_as_what_they_are(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    loaded = read_graph(tmp_path / "g.txt")
    assert repr(loaded.graph.labels) == "('1', '2', '3')"
    with pytest.raises(TypeError, match=r"pass its \.graph"):
        eccentricities(loaded)


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_the_compiled_reader_splits_as_the_plain_one_does_or_gives_up(delimiter):
    rng, pieces = np.random.default_rng(0), [*'aab1 \t,,""#%/é\x0b', "\n", "\n", '"a b"', "//"]
    read = 0
    for _ in range(6000):
        text = "".join(rng.choice(pieces, rng.integers(1, 9)))
        found = read_bulk(without_remarks(text, True), delimiter, True, 3, [(0, 1, 2)])
        if found:
            (names, codes), read = found[0], read + 1
            rows = [[*row.fields, "", ""][:3] for row in rows_of(text.split("\n"), delimiter, True)]
            assert [[names.split("\n")[c] for c in row] for row in codes] == rows, repr(text)
    assert read > 1500


def test_a_long_table_with_quotes_lengths_and_remarks(read):
    graph = generate("grid", 20_000)
    lengths = 1 + np.arange(graph.class_count) / 4
    rows = zip(graph.edges.tolist(), lengths[theta_classes(graph)], strict=True)
    lines = [f'{i},"v, ""{u}""",pp,"v, ""{v}""",{x}' for i, ((u, v), x) in enumerate(rows)]
    loaded = read("\n".join(["id,source,kind,target,length", *lines]), lengths=True)
    found = dict(
        zip(loaded.graph.labels, eccentricities(loaded.graph, lengths=loaded.lengths), strict=True)
    )
    assert found == {f'v, "{v}"': x for v, x in enumerate(eccentricities(graph, lengths=lengths))}


@pytest.mark.parametrize(
    ("content", "wiener", "notice"),
    [
        ('"from" "to"\n"1" 2 1\n"2" 3 1\n"3" 4 1\n', 9, "not from column 1"),
        ('"V1" "V2"\n"1" "a" "b"\n"2" "a" "c"\n"5" "a" "d"\n', 9, "not from column 1"),
        ("from to\n1 a b\n2 a c\n3 a d\n", 9, "not from column 1"),
        ("From;To\r\nZoë;b\r\nb;c\r\n\r\nc;d\r\nd;e\r\n".encode("cp1252"), 20, "Windows-1252"),
        ("ann bob\n#red ann\n#blue bob\n", 1, "2 lines such as '#red ann'.*--no-comments"),
        ("child,parent\na,NA\nb,a\nc,a\n", 9, "'NA' was read as a vertex"),
        ("source,interaction,target\na,pp,b\nb,pp,c\n", 4, "not from column 2"),
        ("5 3\n1 2\n2 3\n3 4\n", 18, "read as an edge; --header"),
        ("source,kind,target\na;x,pp,b\nb,pp,c\n", 4, "not from column 2"),
        ("r,s # 1\nr,s # 2\n", 1, "'# 1' was skipped as a comment"),
        ("4 3\n0 1\n1 0\n1 2\n2 1\n2 3\n3 2\n", 20, "read as an edge; --header"),
        ("(0, 1)\n(0, 2)\n", 4, "punctuation"),
        ("3\n1 2\n2 3\n", 4, "line 1 was read as a heading"),
    ],
)
def test_what_is_skipped_or_guessed_gets_a_notice(read, content, wiener, notice):
    loaded = read(content)
    assert wiener_index(loaded.graph) == wiener
    assert re.search(notice, " ".join(loaded.notes))


@pytest.mark.parametrize("suffix", ["txt", "csv", "graphml", "npz"])
@pytest.mark.parametrize("scale", [1, 0.1])
def test_lengths_survive_writing_and_need_their_flag(tmp_path, suffix, scale):
    graph, file = generate("expansion", 40), tmp_path / f"g.{suffix}"
    lengths = (2 + np.arange(graph.class_count)) * scale
    write_graph(graph, file, lengths=lengths)
    assert read_graph(file, ReadOptions(lengths=True)).lengths.tolist() == lengths.tolist()
    assert read_graph(file, ReadOptions(lengths=False)).lengths is None
    with pytest.raises(ValueError, match="--lengths"):
        read_graph(file)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b 1\nb c 2\nc d 3\nd a 2\n", r"\('a', 'b'\) and \('c', 'd'\) are parallel"),
        ("a b 1\nb a 2\n", "are one edge"),
        ("a b 1\nb c 0\n", "must be positive"),
        ("a b 1\nb c -2\n", "must be positive"),
        ("a,b,2\nb,c,\n", r"\('b', 'c'\) is missing"),
        ("a,b,2\nb,c,NA\n", "'NA', not a number"),
        ("a;b;1,500\n", "decimal comma"),
        ("a b\nb c\n", "no lengths"),
        ("a b 1 2\n", "--length-column"),
    ],
)
def test_bad_lengths_in_a_file(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, lengths=True)
