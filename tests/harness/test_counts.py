"""The frequencies of sequences, from a table of their own."""

import json
from pathlib import Path

import networkx as nx
import pytest

FASTA = ">h1 from site one\nAAAA\n>h2 from site two\nAAAC\n>h_3\nAACC\n"


@pytest.fixture
def analyze(cli):
    def run(table, flags="--json", flag="--counts"):
        Path("a.fasta").write_text(FASTA)
        Path("table").write_text(table, newline="")
        return cli(f"analyze a.fasta {flag} table {flags}")

    return run


@pytest.mark.parametrize(
    "table",
    [
        "haplotype,count\nh1,1\nh2,1\nh_3,40\n",
        "h_3 40\nh2 1\nh1 1\n",
        "\ufeffid;n\r\nh1 from site one;1\r\nH2;1.0\r\nh 3;40\r\n",
        "count\tid\n1\th1\n1\th2\n40\th_3\n",
        ",id,count\n0,h1,1\n1,h2,1\n2,h_3,40\n",
        "north south\nh1 1 0\nh2 0 1\nh_3 15 25\n",
        "id,2019,2020\nh1,1,\nh2,-,1\nh_3,15,25\n",
        "id,north,south,Total\nh1,1,0,1\nh2,0,1,1\nh_3,15,25,40\nTotal,16,26,42\n",
        "id,species,count\nh1,x,1\nh2,y,1\nh_3,y,40\n",
        '{"h1": 1, "h2": 1, "h_3": 40}',
        "h_3,4e+01\n",
        "sep=,\nSurvey of May\n\nid,count\nh1,1\nh2,1\nh_3,40\n",
    ],
)
def test_counts_weight_the_sample(analyze, table):
    record = json.loads(analyze(table)[1])
    assert list(record["alignment"]["counts"].values()) == [1, 1, 40]
    assert (record["sample"]["median_set"], record["sample"]["wiener_index"]) == (["h_3"], 121)
    assert record["wiener_index"] == 4


def test_populations_reach_the_export_and_the_picture(analyze):
    table = "id,north,south\nh1,1,0\nh2,0,1\nh_3,15,25\n"
    assert "The sample of 42" in analyze(table, "--export e.graphml --plot p.svg")[1]
    last = nx.read_graphml("e.graphml").nodes["h_3"]
    assert (last["count"], last["count north"], last["count south"]) == (40, 15, 25)
    assert "south" in Path("p.svg").read_text()


def test_rows_that_are_missing_or_strange_get_a_notice(analyze):
    notices = analyze("h1,3\nh9,2\nh_3,0\n")[2]
    assert "rows for 'h9'" in notices
    assert "no row for 'h2 from site two'" in notices


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("h1,1\nh2,0.5\n", "line 2: a count must be a whole number"),
        ("h1,-1\nh2,1\n", "line 1: a count must be a whole number"),
        ("h1,1\nh1 from site one,2\n", "two rows"),
        ("x,1\ny,2\n", "names none of the sequences"),
        ("h1,0\nh2,0\nh_3,0\n", "counts of all the sequences are 0"),
        ("id,a,a\nh1,1,2\n", "same heading"),
        ("1\n1\n40\n", "must name a sequence"),
        ("id,n\n", "must name a sequence"),
    ],
)
def test_a_bad_table_is_refused(analyze, table, message):
    status, _, error = analyze(table)
    assert status == 2
    assert message in error


def test_counts_are_not_for_graphs_and_not_overwritten(analyze, cli):
    assert "named twice" in analyze("h1,1\n", "--csv table")[2]
    Path("g.txt").write_text("h1 h2\n")
    assert "a graph takes --weights" in cli("analyze g.txt --counts table")[2]


def test_weights_take_ids_too_and_point_to_counts(analyze):
    _, out, notices = analyze("h1 5\nh2 1\nh_3 1\n", flag="--weights")
    assert json.loads(out)["median_set"] == ["h1 from site one"]
    assert "--counts" in notices
