import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from typer.main import get_command

from medianbench.algorithms import VARIANTS, Options
from medianbench.generators import FAMILIES
from medianbench.harness import ReadOptions, read_graph
from medianbench.harness.cli import app
from medianbench.harness.commands.flags import algorithm_options, read_options
from medianbench.harness.report.numbers import duration


def test_analyze_agrees_with_networkx(cli):
    assert cli("generate expansion --size 60 --seed 3 --out g.csv")[0] == 0
    status, out, _ = cli("analyze g.csv --json --reach --algorithm fpt")
    record, graph = json.loads(out), nx.read_edgelist("g.csv", delimiter=",")
    assert status == 0
    assert record["eccentricities"] == nx.eccentricity(graph)
    assert (record["n"], record["m"]) == (len(graph), graph.size())
    assert (record["diameter"], record["radius"]) == (nx.diameter(graph), nx.radius(graph))
    assert record["wiener_index"] == nx.wiener_index(graph)
    for key, function in (
        ("center", nx.center),
        ("periphery", nx.periphery),
        ("median_set", nx.barycenter),
    ):
        assert set(record[key]) == set(function(graph))
    assert set(record["reach"]) == set(graph)
    assert f"diameter        {record['diameter']}\n" in cli("analyze g.csv")[1]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ("label,count\nc,5\na,1\nb,0\n", [{"a": 7, "b": 6, "c": 5}, ["c"], 10]),
        ("1\n0\n5.0\n", [{"a": 7, "b": 6, "c": 5}, ["c"], 10]),
        ("a 0.1\nb 0.2\nc 0.3\n", [{"a": 2, "b": 1, "c": 2}, ["b", "c"], 0.14]),
    ],
)
def test_analyze_with_weights(cli, weights, expected):
    Path("g").write_text("a b\nb c\n")
    Path("w").write_text(weights)
    record = json.loads(cli("analyze g --weights w --json")[1])
    assert [record[key] for key in ("eccentricities", "median_set", "wiener_index")] == expected
    assert record["diameter"] == 2


def test_samples_on_one_vertex_add_their_weights(cli):
    Path("a.fasta").write_text(">x\nAAC\n>y\nACA\n>z\nCAA\n>x2\nAAC\n")
    Path("w").write_text("x 2\nx2 2\ny 1\nz 1\n")
    record = json.loads(cli("analyze a.fasta --weights w --json")[1])
    assert record["median_set"] == ["x=x2"] == [record["samples"]["x2"]]


def test_labels_stay_text_in_a_spreadsheet_and_a_picture(cli):
    Path("g.csv").write_text('"=1+1",-3\n-3,"<b>$x^$"\n')
    assert cli("analyze g.csv --csv out.csv --plot out.svg")[0] == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [(row["label"], row["eccentricity"]) for row in rows] == [
        ("'=1+1", "2"),
        ("-3", "1"),
        ("<b>$x^$", "2"),
    ]
    assert "&lt;b&gt;$x^$" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze missing.txt", "missing.txt: No such file"),
        ("analyze .", "Is a directory"),
        ("analyze odd", "odd: not a median graph"),
        ("analyze g --algorithm simplex", "simplex does not apply"),
        ("analyze g --algorithm fast", "unknown algorithm"),
        ("analyze g --format dot", "unknown format"),
        ("analyze g --columns 1", "--columns takes"),
        ("analyze g --weights odd", "odd: line 1"),
        ("analyze g --csv g", "would destroy"),
        ("analyze g --csv no/such.csv", "no/such.csv: No such file"),
        ("analyze g --plot g.doc", "must end in"),
        ("generate grid --size 1000000000000 --out x", "memory"),
        ("generate grid --size 9 --out x.fasta", "cannot be written as fasta"),
        ("generate grid --size 0 --out x", "--size"),
        ("run --family grids", "unknown family"),
        ("run --suite huge", "unknown suite"),
        ("run --size 1000000000000", "memory"),
        ("run --timeout 0", "--timeout"),
        ("run --input odd", "not a median graph"),
        ("run --out g", "not a folder"),
        ("run --algorithm none.py:f", "no such file"),
        ("run --algorithm json:nothing", "has no function"),
        ("run --algorithm morse --problem reach", "none of these"),
        ("run --jobs 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("verify --census 15", "ends at 14"),
        ("verify --census 0 --examples 0", "nothing to check"),
        ("report nowhere", "missing"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_usage_is_one_line_and_status_two(cli, line, message):
    Path("g").write_text("a b\nb c\nc d\n")
    Path("odd").write_text("a b\nb c\nc a\n")
    status, out, err = cli(line)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert Path("g").read_text() == "a b\nb c\nc d\n"


def test_generate_is_reproducible(cli):
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        cli(f"generate tree*path --size 50 --seed {seed} --out {name}.txt.gz")
    a, b, c = (Path(f"{name}.txt.gz").read_bytes() for name in "abc")
    assert a == b != c
    assert read_graph("a.txt.gz").graph.dimension == 2


def test_list_shows_both_tables(cli):
    words = cli("list")[1].split()
    assert all(row.name in words for row in (*VARIANTS, *FAMILIES))


@pytest.mark.parametrize(
    "code", ["from medianbench.harness.cli import execute; execute(['--help'])", "import networkx"]
)
def test_starting_loads_nothing_heavy(code):
    probe = f"{code}\nimport sys; print(sorted({{'numba', 'numpy', 'pandas'}} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).endswith("[]\n")


def test_the_flags_default_to_what_the_library_does():
    for command in ("run", "analyze"):
        flags = {flag.name: flag.default for flag in get_command(app).commands[command].params}
        assert read_options(flags) == ReadOptions()
        assert algorithm_options(flags["threads"], flags["memory_budget"]) == Options()


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.000999, "1 ms"), (0.000123, "120 µs"), (0.0456, "46 ms"), (0.999, "1 s")],
)
def test_a_duration_is_rounded_before_its_unit_is_chosen(seconds, text):
    assert duration(seconds) == text


def test_the_table_of_vertices_can_be_printed(cli):
    Path("g.txt").write_text("a b\nb c\n")
    assert cli("analyze g.txt --csv g.csv")[0] == 0
    assert cli("analyze g.txt --csv -")[:2] == (0, Path("g.csv").read_text())
    assert cli("analyze g.txt --csv - --json")[0] == 2
    assert not Path("-").exists()
