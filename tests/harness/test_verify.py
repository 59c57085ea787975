import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from medianbench.algorithms import VARIANTS, eccentricities
from medianbench.generators import census, hypercube, random_tree
from medianbench.harness import known_wrong, read_graph
from medianbench.harness.checking.judge import Judge
from medianbench.harness.entrants.entrant import Entrant
from medianbench.harness.verifying import properties, recognition
from medianbench.harness.verifying.instances import Instance
from medianbench.harness.verifying.trials import check

from support import ENTRANTS, ROOT, eventually


def verdicts(folder="out"):
    stored = json.loads(Path(folder, "verdicts.json").read_text())["verdicts"]
    return {verdict["algorithm"].rpartition(":")[2]: verdict for verdict in stored}


def test_a_seeded_slice_passes_every_variant(cli):
    status, out, _ = cli("verify --census 7 --examples 75 --seed 5 --out out")
    stored = json.loads(Path("out/verdicts.json").read_text())
    assert status == 0
    assert [v["verdict"] for v in stored["verdicts"]] == ["ok"] * len(VARIANTS)
    assert stored["recognition"] == {"graphs": 996, "most_vertices": 7, "faults": []}
    checked = verdicts()["morse"]["checked"]
    assert (checked["census"], checked["random"], checked["calls"]) == (44, 75, 3 * 44 + 2 * 75)
    assert [checked[name] for name in properties.NAMES] == [3] * 4
    assert "No fault found on 119 graphs" in out


def test_every_known_wrong_algorithm_is_caught_and_shrunk(cli):
    flags = [f"--algorithm=medianbench.harness.known_wrong:{name}" for name in known_wrong.__all__]
    assert cli("verify --out out", *flags)[0] == 1
    assert {name: (v["verdict"], v["n"]) for name, v in verdicts().items()} == {
        "double_sweep": ("wrong answer", 4),
        "mop_as_printed": ("wrong answer", 5),
        "morse_without_second_call": ("wrong answer", 5),
        "reach_as_printed": ("wrong answer", 4),
        "skips_the_last_vertex": ("wrong answer", 2),
        "stops_one_layer_early": ("wrong answer", 11),
        "weight_of_the_source": ("wrong answer", 2),
    }
    for name in ("mop_as_printed", "weight_of_the_source"):
        folder = Path(verdicts()[name]["folder"])
        assert read_graph(folder / "graph.edges").graph.edges.tolist() == verdicts()[name]["edges"]
        assert (folder / "picture.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "answers.csv").read_text().startswith("where,got,expected\nvertex 0,")
        status, out, _ = cli("", *shlex.split(verdicts()[name]["replay"])[1:])
        assert status == 1
        assert verdicts()[name]["detail"] in out


def test_the_printed_equations_are_right_once_mended():
    """So what `verify` catches is the printed fault, and no slip of our transcription."""
    for graph in census(8):
        labels = known_wrong._Labels(graph)
        psi = labels.psi(as_printed=False)
        cubes = ([(u, frozenset()), *labels.incoming[u]] for u in range(graph.n))
        assert [max(map(psi.get, at_u)) for at_u in cubes] == eccentricities(graph).tolist()


def test_each_way_to_fail_is_told_apart(cli):
    expected = {
        "raises": ("raised", 4),
        "too_short": ("wrong shape", 1),
        "crashes": ("crashed", 5),
        "as_dict": ("ok", None),
    }
    Path("broken.py").write_text("def f(graph:\n")
    flags = [f"--algorithm={ENTRANTS}:{name}" for name in expected]
    assert cli("verify --census 6 --out out --algorithm broken.py:f", *flags)[0] == 1
    assert {k: (v["verdict"], v.get("n")) for k, v in verdicts().items()} == expected | {
        "f": ("raised", None)
    }
    assert "SyntaxError" in verdicts()["f"]["detail"]
    assert cli("verify --census 5 --out out --timeout 1", f"--algorithm={ENTRANTS}:hangs")[0] == 1
    assert (verdicts()["hangs"]["verdict"], verdicts()["hangs"]["n"]) == ("hung", 5)


def test_the_example_passes(cli):
    example = ROOT / "examples" / "my_algorithm.py"
    assert cli("verify --census 6 --examples 25", f"--algorithm={example}:eccentricities")[0] == 0


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("products", lambda values, _: values + 1),
        ("renumbering", lambda values, _: sorted(values)),
        ("neighbours", lambda values, _: 2 * values),
        ("constant", lambda values, weights: values if weights is None else values % 1000),
    ],
)
def test_each_property_can_fail(name, spoil):
    def outcomes(change):
        entrant = Entrant("eccentricities", "any", "plug-in", True)

        def answer(instance):
            values = eccentricities(instance.graph, instance.weights)
            return values * 0 + change(values, instance.weights)

        return dict(properties.outcomes(entrant, answer, [0, 0]))

    assert outcomes(lambda values, _: values) == dict.fromkeys(properties.NAMES, True)
    assert not outcomes(spoil)[name]


def test_the_check_of_recognition_can_fail(monkeypatch):
    assert recognition.check_recognition(8).fault is None
    monkeypatch.setattr(recognition.MedianGraph, "from_edges", lambda *_: None)
    assert "accepted" in recognition.check_recognition(4).fault


def test_a_cluster_that_loses_a_worker_gives_the_verdicts_of_a_local_run(
    cli, tmp_path, monkeypatch
):
    pytest.importorskip("distributed")
    monkeypatch.setenv("MEDIANBENCH_TEST_FOLDER", str(tmp_path))
    flags = ["--algorithm=morse", f"--algorithm={ENTRANTS}:waits_at_the_gate"]
    flags.append("--algorithm=medianbench.harness.known_wrong:stops_one_layer_early")
    line = ["verify", "--census=5", "--examples=150", "--timeout=200", "--out=out", *flags]
    assert cli("", *line)[0] == 1
    local = verdicts()

    def start(*words):
        started.append(subprocess.Popen([sys.executable, "-m", *words], stderr=subprocess.DEVNULL))
        return started[-1]

    started, book = [], tmp_path / "scheduler.json"
    loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    try:
        start("distributed.cli.dask_scheduler", "--port=0", f"--scheduler-file={book}", *loopback)
        eventually(lambda: book.exists() and book.read_text().endswith("}"))
        address = json.loads(book.read_text())["address"]
        worker = ["distributed.cli.dask_worker", address, "--no-nanny", "--nthreads=1", *loopback]
        workers = [psutil.Process(start(*worker).pid) for _ in range(2)]
        Path("gate").touch()
        campaign = start("medianbench.harness", *line, f"--scheduler={address}")
        eventually(lambda: list(tmp_path.glob("waiting-*")))
        busy = psutil.Process(int(next(tmp_path.glob("waiting-*")).name.split("-")[1])).parent()
        assert busy in workers
        busy.kill()
        Path("gate").unlink()
        assert campaign.wait(300) == 1
        assert verdicts() == local
        assert cli(f"run --family tree --size 30 --algorithm apsp --scheduler {address}")[0] == 0
        assert not any(worker.children() for worker in workers if worker != busy)
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_reach_auto_is_not_checked_by_the_variant_that_it_chose(monkeypatch):
    judged_as, verdict = [], Judge.verdict
    monkeypatch.setattr(Judge, "verdict", lambda *args: judged_as.append(args[2]) or verdict(*args))
    for graph in hypercube(9), random_tree(512):
        check(Entrant("reach", "auto", "variant", False), Instance(graph, None, True))
    assert judged_as == ["apsp", "ladders"]


def test_verify_says_when_it_would_check_less_than_was_asked(cli):
    cli("generate hypercube --size 8 --out cube.txt")
    Path("weights.txt").write_text("1\n" * 8)
    status, _, notices = cli("verify --algorithm cube-free --input cube.txt --weights weights.txt")
    assert (status, "--weights would be ignored" in notices) == (2, True)
    assert "Nothing was checked" in cli("verify --algorithm cube-free --input cube.txt")[1]


def test_the_replay_script_runs_from_anywhere(cli):
    cli("verify --out out --algorithm", f"{known_wrong.__name__}:skips_the_last_vertex")
    (script,) = Path("out").resolve().glob("*/replay.sh")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        script, cwd=script.parent, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert (done.returncode, b"WRONG ANSWER" in done.stdout) == (1, True)
