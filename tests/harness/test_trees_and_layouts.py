"""Trees in NEXUS and Newick, and the rarer layouts of PHYLIP, NEXUS and Pajek."""

import json
import subprocess
import sys

import pytest

from medianbench.algorithms import diameter

TREE = "((1[&h=0]:1,2:2):3,3:4)"
BEAST = """#NEXUS
[ID: 1; it's [nested]]
Begin taxa; Dimensions ntax=3; Taxlabels a 'b x' c; End;
Begin trees;
\tTranslate
\t\t1 a,
\t\t2 'b x',
\t\t3 c
;
tree STATE_0 [&lnP=-1.5] = [&R] ((1[&prob(percent)="100",r={1,2}]:[&rate=1]1e0,2:2)1:3,3:4):0.0;
End;
begin figtree; set tipLabels.fontName="a;b"; end;
"""


def span(loaded):
    return diameter(loaded.graph, lengths=loaded.lengths)


@pytest.mark.parametrize(
    "text",
    [
        BEAST,
        f"#NEXUS\nbegin trees;\n translate 1 a, 2 'b x', 3 c;\n tree one = [&R] {TREE};\nend;\n",
        f"#nexus begin taxa; taxlabels a 'b x' c; end; begin trees; tree * 'x=y'={TREE};",
        "#NEXUS\nBEGIN TREES;\nUTREE t = ((a:1,\n'b x':2):3,c:4);\nENDBLOCK;\n",
        "#NEXUS\nbegin trees; translate x a, y 'b x', z c,; tree t=((x:1,y:2):3,z:4); end;",
    ],
)
@pytest.mark.parametrize("format", [None, "nexus", "newick"])
def test_a_nexus_tree_is_read(read, text, format):
    loaded = read(text, "t.tre", lengths=True, format=format)
    assert sorted(loaded.graph.labels) == ["a", "b x", "c", "node1", "node2"]
    assert span(loaded) == 9


def test_one_of_several_trees_is_picked_with_the_names_of_its_block(read):
    text = BEAST + "begin trees; translate 1 p, 2 q; tree u = (1:5,2:6); tree cut = ((1:1,"
    with pytest.raises(ValueError, match="pick --index 1 to 3"):
        read(text, lengths=True)
    assert {"p", "q"} < set(read(text, lengths=True, index=2).graph.labels)
    with pytest.raises(ValueError, match="never closed"):
        read(text, lengths=True, index=3)


def test_an_alignment_goes_before_the_trees_beside_it(read):
    data = "begin data; dimensions nchar=2; matrix a AA\n'b x' AC\nc CC; end;\nBegin trees"
    text = BEAST.replace("Begin trees", data)
    assert read(text).graph.n == 3
    assert "--format newick" in str(read(text).notes)
    assert span(read(text, format="newick", lengths=True)) == 9


@pytest.mark.parametrize(
    "text",
    [
        "((a,(b)#H1),(#H1,c));",
        "((a:1,(b:1)#H1:1::0.7):1,(#H1:1::0.3,c:1):1);",
        "((a,(b)x#LGT2),(x#LGT2,c));",
        "((a,(b)h#1),(h#1,c));",
        "((a,b#H1),(#H1,c));",
        "(a::0.5,b);",
        "#NEXUS\nbegin networks; network n = ((a,(b)#H1),(#H1,c)); end;",
    ],
)
def test_extended_newick_is_refused_by_name(read, text):
    with pytest.raises(ValueError, match="extended Newick"):
        read(text, "t.nwk", lengths=False)


@pytest.mark.parametrize("text", ["((a #1,b #1) #1,(c,d) #1);", "((lab#H1,b),(c#2,d));"])
def test_other_tags_are_no_hybrids(read, text):
    assert read(text, "t.nwk").graph.n == 7


def test_numbers_on_inner_nodes_are_support_unless_they_number_the_nodes(read):
    supported = read("((1:1,2:2)95:1,(3:3,4:4)80:2,5:1)100;", lengths=True)
    assert not {"80", "95", "100"} & set(supported.graph.labels)
    assert set(read("((1,2)5,3)4;").graph.labels) == set("12345")


def test_a_tiny_negative_length_is_a_rounded_zero(read):
    loaded = read("(((a:5,b:5):2,c:7):-1.1e-13,d:7);", lengths=True)
    assert span(loaded) == 14
    assert "rounded 0" in loaded.notes[0]
    with pytest.raises(ValueError, match=r"-0\.01"):
        read("(((a:5,b:5):2,c:7):-0.01,d:7);", lengths=True)


SITES = "AAAAACCCCC GGGGGTTTTT"
THREE = "A  AAAAACCCCCGG\nB  AAAAACCCCTGG\nC  TAAAACCCCCGA\n"
INTERLEAVED = "#NEXUS\nbegin data; dimensions ntax=2 nchar=4; format interleave; matrix\n{};end;"


@pytest.mark.parametrize(
    ("text", "n", "longest"),
    [
        (
            f" 2 44\nsample_001 {SITES}\n {SITES}\nACGT\nsample_002 T{SITES[1:]}\n {SITES}\nACGA\n",
            2,
            2,
        ),
        (f"3 12\n{THREE}1\n(A,B,C);\n", 3, 3),
        (f"3 12 U\n{THREE}\n 3 2\n\n((A,B),\nC);\n(A,(B,C));", 3, 3),
        (f"3 12\n{THREE}(A:0.1,B:0.2,C:0.1);\n", 3, 3),
        (INTERLEAVED.format("'a b' AA\nc AC\n\na_b GG\nC GT\n"), 2, 2),
        (INTERLEAVED.format("a AA\nA AC\n\na GG\nA GT\n"), 2, 2),
    ],
)
def test_rarer_layouts_of_alignments(read, text, n, longest):
    loaded = read(text, lengths=True)
    assert (len(loaded.samples), span(loaded)) == (n, longest)


@pytest.mark.parametrize(
    ("text", "n", "longest"),
    [
        ('*Vertices 5 2\n1 "p"\n2 "q"\n3 "x"\n4 "y"\n5 "z"\n*Matrix\n1 1 0\n0 1 1\n', 5, 4),
        ("*Vertices 3 1\n*Matrix\n0 1 1\n1 0 0\n1 0 0\n", 3, 2),
        ('*Network "t"\n*Description "d"\n*Vertices 3\n*Edges\n1 2\n2 3\n', 3, 2),
    ],
)
def test_rarer_layouts_of_pajek(read, text, n, longest):
    loaded = read(text)
    assert (loaded.graph.n, span(loaded)) == (n, longest)


def test_unaligned_sequences_are_sent_to_an_aligner(read):
    with pytest.raises(ValueError, match="align them first") as refusal:
        read(">a\nAAAA\n>b\nAAC\n")
    assert not hasattr(refusal.value, "__notes__")


def test_a_small_network_is_analyzed_without_compiling(tmp_path):
    rows = ["A" * 10, "C" * 10, *("A" * i + "C" + "A" * (9 - i) for i in range(10))]
    (tmp_path / "a.fasta").write_text("".join(f">s{i}\n{row}\n" for i, row in enumerate(rows)))
    script = (
        "import sys; from medianbench.harness.cli import execute;"
        "execute(['analyze', 'a.fasta', '--json']); sys.exit('numba' in sys.modules)"
    )
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=cold, capture_output=True, check=True
    )
    assert json.loads(done.stdout)["n"] == 1024
