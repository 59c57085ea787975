import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from typer.main import get_command

from medianbench.algorithms import VARIANTS, MedianGraph, Options
from medianbench.algorithms.wording import duration
from medianbench.generators import FAMILIES, generate
from medianbench.harness import ReadOptions, read_graph, write_graph
from medianbench.harness.cli import app
from medianbench.harness.execution import warming
from medianbench.harness.flags import settings_of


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
        ("analyze .", "error: .: "),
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
        ("run --algorithm morse --problem reach --problem diameter", "solves reach"),
        ("run --algorithm morse --algorithm auto --problem reach", "morse would not be run"),
        ("run --drop-loops", "--drop-loops needs --input"),
        ("run --family grid --lengths", "--lengths needs --input"),
        ("verify --no-lengths", "--no-lengths needs --input"),
        ("verify --weights g", "--weights needs --input"),
        ("verify --input g --max-weight 5", "cannot go with"),
        ("verify --input g --all-sites", "--all-sites has no effect on the format edgelist"),
        ("analyze g --names id", "--names has no effect on the format edgelist"),
        ("run --input g --index 2", "--index has no effect"),
        ("run --input long --lengths --algorithm morse", "--lengths would be ignored"),
        ("verify --input long --lengths --problem reach", "--lengths would be ignored"),
        ("analyze big.cnf --limit 5", "--limit raises it"),
        ("report nowhere", "missing"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_usage_is_one_line_and_status_two(cli, line, message):
    Path("g").write_text("a b\nb c\nc d\n")
    Path("long").write_text("a b 2\n")
    Path("big.cnf").write_text("p cnf 5 0\n")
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
    for command in ("run", "verify", "analyze"):
        flags = {flag.name: flag.default for flag in get_command(app).commands[command].params}
        assert set(vars(ReadOptions())) <= set(flags)
        assert settings_of(flags)["reading"] == ReadOptions()
        assert settings_of(flags).get("options", Options()) == Options()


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


@pytest.mark.parametrize(
    "weights",
    [
        "label,weight,note\na,5,x\nb,1,y\nc,1,z\n",
        "year\tcount\tname\n1999\t5\ta\n2000\t1\tb\n2001\t1\tc\n",
        '"name" "w"\n"1" "a" 5\n"2" "b" 1\n"3" "c" 1\n',
        '"","x"\n"a",5\n"b",1\n"c",1\n',
        ",label,size\n0,a,5\n1,b,1\n2,c,1\n",
        ",0\na,5\nb,1\nc,1\n",
        "label;weight\na;5,0\nb;1\nc;1,0\n",
        "a 5,0\nb 1,0\nc 1,0\n",
        "      5 a\n      1 b\n      1 c\n",
        "c,b,a\n1,1,5\n",
        "5 1 1\n",
        '"","x"\n"1",5\n"2",1\n"3",1\n',
        '[["b", 1], ["a", 5], ["c", 1]]',
        '{"a": 5, "b": 1.0, "c": 1}',
    ],
)
def test_weights_as_people_save_them(cli, weights):
    Path("g").write_text("a b\nb c\n")
    Path("w").write_text(weights)
    record = json.loads(cli("analyze g --weights w --json")[1])
    assert (record["median_set"], record["wiener_index"]) == (["a"], 16)


def test_analyze_with_lengths(cli):
    Path("g").write_text("a b 0.1\nb c 0.2\nc d 0.3\n")
    Path("w").write_text("a;2,5\nb;0\nc;0\nd;1\n")
    record = json.loads(cli("analyze g --lengths --weights w --json")[1])
    assert record["eccentricities"] == {"a": 2.5, "b": 2.6, "c": 2.8, "d": 3.1}
    assert (record["diameter"], record["center"], record["wiener_index"]) == (
        0.6,
        ["c"],
        pytest.approx(1.5),
    )
    assert cli("analyze g --lengths --reach")[0] == cli("analyze g --lengths --export g.g6")[0] == 2


def test_any_label_survives_json_and_csv(cli):
    labels = ['a"b', "c\\", '", "', "é\t", "😀"]
    write_graph(MedianGraph.from_edges([(v, v + 1) for v in range(4)], labels=labels), "g.npz")
    record = json.loads(cli("analyze g.npz --json --reach --csv v.csv")[1])
    assert record["eccentricities"] == dict(zip(labels, [4, 3, 2, 3, 4], strict=True))
    rows = list(csv.reader(Path("v.csv").read_text("utf-8").splitlines()))
    assert [row[0] for row in rows[1:]] == labels
    assert rows[3][1:] == ["2", "2", "1", "0", "1"]


def test_a_small_file_needs_no_compiler(tmp_path):
    (tmp_path / "a.fa").write_text(">x\nAAC\n>y\nACA\n>z\nCAA\n")
    write_graph(generate("expansion", 180), tmp_path / "g.csv")
    code = """import sys; from medianbench.harness.cli import execute
print(execute(['analyze', 'a.fa']), execute(['analyze', 'g.csv', '--json']),
      {'numba', 'scipy', 'pandas', 'networkx'} & set(sys.modules))"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path)
    assert printed.endswith("0 0 set()\n")


def test_the_measures_that_a_flag_asks_for(cli):
    Path("g.txt").write_text("a b 2\nb c 1\nc d 2\nd a 1\n")
    flags = "--harmonic --distribution --hyperbolicity"
    record = json.loads(cli(f"analyze g.txt --no-lengths --json {flags}")[1])
    assert (record["distance_distribution"], record["hyperbolicity"]) == ([4, 4, 2], 1)
    assert record["harmonic_centrality"] == dict.fromkeys("abcd", 2.5)
    assert "distance distribution  4, 4, 2\n" in cli(f"analyze g.txt --no-lengths {flags}")[1]
    assert '"a",3,1.8333333333,' in cli("analyze g.txt --lengths --harmonic --csv -")[1]
    assert "--hyperbolicity takes no lengths" in cli("analyze g.txt --lengths --hyperbolicity")[2]


def test_compile_is_refused_if_its_work_would_be_lost(cli, monkeypatch):
    Path("file").touch()
    monkeypatch.setattr(warming, "cache_home", lambda: Path("file", "cache"))
    status, _, notices = cli("compile")
    assert (status, "cannot be written; set NUMBA_CACHE_DIR" in notices) == (2, True)
