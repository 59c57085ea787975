import gzip
import io
import sys

import networkx as nx
import numpy as np
import pytest

from medianbench.algorithms import MedianGraph, NotMedianError, eccentricities, wiener_index
from medianbench.generators import TooLargeError, generate, path
from medianbench.harness import ReadOptions, read_graph, write_graph
from medianbench.harness.files.codecs import edge_lists
from medianbench.harness.files.codecs.bulk import read_bulk

SQUARE = {frozenset(edge) for edge in ("12", "23", "34", "41")}


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_graph(tmp_path / name, ReadOptions(**options))

    return read


def named_edges(loaded):
    return {frozenset(loaded.graph.labels[v] for v in edge) for edge in loaded.graph.edges.tolist()}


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
        ("a,é\né,b\n".encode("cp1252"), "line 1 is not utf-8.*--encoding", {"encoding": "cp1252"}),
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


FASTA = ">it's one\nAAC\nAT\n>two\nagcan\n\n>three\nAGTCT\n"
NEXUS = """#NEXUS [a comment; with [another] inside]
begin sets; charset first = 1-3; end;
BEGIN TAXA; DIMENSIONS NTAX=3; TAXLABELS 'it''s one' two three; END;
Begin Traits; Dimensions NTraits=1; Format separator=comma; Matrix two 1 three 0; End;
begin characters; dimensions nchar = 5;
format datatype=dna matchchar=. missing=X {};
matrix
{}
;
end;
begin assumptions; exset * none = ; end;
"""


@pytest.mark.parametrize(
    ("setting", "matrix"),
    [
        ("", "'it''s one' AACAT\ntwo .G..x [it's a comment]\nthree .GTC."),
        (
            "interleave",
            "'it''s one' AA C\ntwo .G.\nthree .GT\n\n'it''s one' AT\ntwo .{AT}\nthree C.",
        ),
        ("interleave=no", "'it''s one'\nAAC\nAT\ntwo AGC\nA?\nthree AGTCT"),
        ("labels=no", "AACAT\nAGCA-\nAGTCT"),
    ],
)
def test_nexus_gives_the_network_of_the_same_fasta(read, setting, matrix):
    nexus, fasta = read(NEXUS.format(setting, matrix)), read(FASTA)
    assert nexus.samples == fasta.samples == {"it's one": 0, "two": 1, "three": 2}
    assert named_edges(nexus) == named_edges(fasta)
    assert "3 sites used, in 2 splits; 2 dropped" in nexus.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FASTA.replace("agcan", "agca"), "'two' has length 4"),
        (FASTA.replace("three", "two"), "two sequences are named 'two'"),
        (FASTA.replace("agcan", ".G..."), "'two' is mostly dots"),
        (NEXUS.format("", "a AACAT\nb AACA\nc AACAT"), "'b' has 4 sites"),
        (NEXUS.format("", "a AACAT\nb AACAT\nb AACAT"), "two sequences are named 'b'"),
        (NEXUS.format("interleave", "a AACAT\nb AACAT\nb AACAT"), "'b' has 10 sites.*repeated"),
        (NEXUS.format("", "a AACAT\nb AACAT"), "NTAX is 3"),
        (NEXUS.format("transpose", "a AACAT"), "TRANSPOSE"),
        (NEXUS.format("", "a AACAT").partition("\n;")[0], "truncated"),
    ],
)
def test_bad_alignments_name_the_sequence(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_woodmouse_network(public_data):
    graph = read_graph(public_data / "woodmouse.fasta").graph
    assert (graph.n, graph.m, graph.class_count, graph.dimension) == (84, 176, 26, 5)
    assert (eccentricities(graph).sum(), wiener_index(graph)) == (758, 15925)


def test_the_primates_network_is_refused(public_data):
    with pytest.raises(TooLargeError, match="at least"):
        read_graph(public_data / "primates-mtDNA.nex")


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
    monkeypatch.setattr(edge_lists, "read_bulk", lambda *_: None)
    assert quick == read()
    if name in ("hap_{}", "é{}", "0{}", "a/{}"):
        assert read_bulk("\n".join(lines), delimiter.strip(" ") or " ")
        assert sorted(quick[0]) == sorted([*labels, "500"])


@pytest.mark.parametrize("heading", [",source,target", "id,source,target"])
def test_an_index_column_before_a_leaf_is_not_taken_for_a_heading(heading, tmp_path):
    (tmp_path / "g.csv").write_text(f"{heading}\n0,a,b\n1,b,c\n2,c,d\n")
    graph = read_graph(tmp_path / "g.csv").graph
    assert (graph.labels, graph.m) == (("a", "b", "c", "d"), 3)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.txt", "a -- b\nb -- c\n", "would join 'a' and '--'"),
        ("g.txt", "New York Boston\nBoston Salem\nSalem Lynn\n", "line 1 .* Quote any label"),
        ("g.phy", "2 4\nx ACGT\ny ACGA\n", "not supported: convert the alignment"),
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
