import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from medianbench.algorithms import VARIANTS, eccentricities
from medianbench.generators import census, hypercube, random_tree
from medianbench.harness import known_wrong, read_graph
from medianbench.harness.checking.judge import Judge
from medianbench.harness.execution.calls import check
from medianbench.harness.execution.entrant import Entrant
from medianbench.harness.model import Instance
from medianbench.harness.shrinking import examining
from medianbench.harness.shrinking.evidence import write_calls
from medianbench.harness.verifying import recognition
from medianbench.harness.verifying.trials import PROPERTIES, properties

from support import ENTRANTS, FAULTY, ROOT, posix, reproduction, verdicts


@pytest.mark.slow
def test_a_seeded_slice_passes_every_variant(cli):
    status, out, _ = cli("verify --census 7 --examples 75 --seed 5 --out out")
    stored = json.loads(Path("out/verdicts.json").read_text())
    assert status == 0
    assert [v["verdict"] for v in stored["verdicts"]] == ["ok"] * len(VARIANTS)
    assert stored["recognition"] == {"graphs": 996, "most_vertices": 7, "faults": []}
    checked = verdicts()["morse"]["checked"]
    assert (checked["census"], checked["random"], checked["calls"]) == (44, 75, 3 * 44 + 2 * 75)
    assert [checked[name] for name in PROPERTIES] == [3] * 4
    assert "No fault found on 119 graphs" in out


@pytest.mark.usefixtures("shrinking_to_the_end")
@pytest.mark.usefixtures("inline")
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


@pytest.mark.usefixtures("shrinking_to_the_end")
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


@pytest.mark.usefixtures("blank_pictures")
def test_a_crash_in_an_earlier_call_is_blamed_on_its_graph(cli):
    write_calls([Instance(hypercube(3))], Path("earlier.npz"))
    Path("edge.txt").write_text("0 1\n")
    line = "verify --out out --input edge.txt --after earlier.npz --shrinking 0.001"
    assert cli(line, f"--algorithm={ENTRANTS}:crashes")[0] == 1
    assert (verdicts()["crashes"]["verdict"], verdicts()["crashes"]["n"]) == ("crashed", 8)


@pytest.mark.usefixtures("inline")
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

        return dict(properties(entrant, answer, [0, 0]))

    assert outcomes(lambda values, _: values) == dict.fromkeys(PROPERTIES, True)
    assert not outcomes(spoil)[name]


def test_the_check_of_recognition_can_fail(monkeypatch):
    assert recognition.check_size(8)[1] == []
    monkeypatch.setattr(recognition.MedianGraph, "from_edges", lambda *_: None)
    assert "accepted" in recognition.check_size(4)[1][0]


def test_reach_auto_is_not_checked_by_the_variant_that_it_chose(monkeypatch):
    judged_as, verdict = [], Judge.rule
    monkeypatch.setattr(
        Judge, "rule", lambda *a, **k: judged_as.append(a[2].author) or verdict(*a, **k)
    )
    for graph in hypercube(9), random_tree(512):
        check(Entrant("reach", "auto", "variant", False), Instance(graph), 10)
    assert judged_as == ["apsp", "ladders"]


@pytest.mark.usefixtures("inline")
def test_verify_says_when_it_would_check_less_than_was_asked(cli):
    cli("generate hypercube --size 8 --out cube.txt")
    Path("weights.txt").write_text("1\n" * 8)
    status, _, notices = cli("verify --algorithm cube-free --input cube.txt --weights weights.txt")
    assert (status, "--weights would be ignored" in notices) == (2, True)
    assert "Nothing was checked" in cli("verify --algorithm cube-free --input cube.txt")[1]


@posix
def test_the_replay_script_runs_from_anywhere(cli):
    cli("verify --out out --algorithm", f"{known_wrong.__name__}:skips_the_last_vertex")
    (script,) = Path("out").resolve().glob("*/replay.sh")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        script, cwd=script.parent, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert (done.returncode, b"WRONG ANSWER" in done.stdout) == (1, True)


@pytest.mark.slow
def test_faults_at_the_extremes_are_caught_by_default(cli):
    """With the size that each is shrunk to; None where shrinking may run out of time first."""
    expected = {
        "distances_in_8_bits": 257,
        "distances_in_16_bits": None,
        "degrees_in_16_bits": None,
        "weights_in_32_bits": 2,
        "weights_in_float32": 2,
        "at_most_11_parents": 4096,
        "one_word_for_the_classes_of_a_large_cube": None,
        "recurses": None,
        "wrong_at_one_of_100_000": None,
        "wiener_in_32_bits": None,
        "medians_in_float32": 2,
        "classes_in_16_bits": None,
        "diameter_in_15_bits": None,
        "reach_in_8_bits": 513,
        "oracle_with_one_bad_source": 1235,
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examining, "SHRINKING_SECONDS", 4.0)
        assert (
            cli(
                "verify --out out --seconds 0",
                *(f"--algorithm={FAULTY}:{name}" for name in expected),
            )[0]
            == 1
        )
    for name, verdict in verdicts().items():
        assert verdict["verdict"] == ("raised" if name == "recurses" else "wrong answer"), name
        assert verdict["checked"]["random"] == 500, name
        assert "shrunk" in verdict["remark"]
        if expected[name] and "ended" not in verdict["remark"]:
            assert verdict["n"] == expected[name], name
    assert "RecursionError" in Path(verdicts()["recurses"]["folder"], "traceback.txt").read_text()


@pytest.mark.slow
def test_what_is_too_large_for_the_extremes_passes_and_an_endless_loop_does_not(cli):
    flags = [f"--algorithm={ENTRANTS}:{name}" for name in ("slow_when_large", "runs_out_of_memory")]
    status, out, _ = cli("verify --out out --census 3 --extremes 40 --timeout 3", *flags)
    endless, hungry = verdicts()["slow_when_large"], verdicts()["runs_out_of_memory"]
    assert (status, "LIMIT" in out, endless["verdict"], hungry["verdict"]) == (
        1,
        True,
        "hung",
        "ok",
    )
    assert "twice; the size before took" in endless["detail"]
    assert 256 < hungry["reached"]["vertices"] <= 1000
    assert "path at size 1,001" in hungry["limits"][0]  # Its code holds the number 1000.


@pytest.mark.slow
def test_an_answer_that_changes_is_named_so_in_the_replay_too(cli):
    names = ["wrong_on_the_second_call", "remembers_by_size", "wrong_now_and_then"]
    assert cli("verify --out out", *(f"--algorithm={FAULTY}:{name}" for name in names))[0] == 1
    assert "--after" in verdicts()["remembers_by_size"]["replay"]
    for name in names:
        assert verdicts()[name]["verdict"] == "changes between calls"
        status, out, _ = cli("", *shlex.split(verdicts()[name]["replay"])[1:])
        assert (status, "CHANGES BETWEEN CALLS" in out) == (1, True), name


@pytest.mark.usefixtures("shrinking_to_the_end")
@pytest.mark.slow
def test_a_crash_on_a_large_input_is_shrunk_and_a_hang_says_why_not(cli):
    cli("generate tree --size 3000 --out tree.txt")
    flags = [f"--algorithm={ENTRANTS}:{name}" for name in ("crashes", "hangs", "wrong_when_large")]
    assert cli("verify --out out --input tree.txt --timeout 2", *flags)[0] == 1
    assert verdicts()["wrong_when_large"]["n"] == 131
    assert verdicts()["crashes"]["n"] < 3000
    assert verdicts()["hangs"]["remark"] == "not shrunk: each try would take the whole time limit"


@pytest.mark.usefixtures("inline")
def test_a_fault_of_lengths_is_shrunk_and_replayed(cli):
    status, out, _ = cli(f"verify --out out --census 5 --algorithm {FAULTY}:lengths_in_8_bits")
    assert (status, "whose lengths are [257]" in out) == (1, True)
    assert json.loads(Path("out/verdicts.json").read_text())["verdicts"][0]["lengths"] == [257]
    (folder,) = Path("out").glob("lengths*")
    assert (folder / "graph.edges").read_text() == "0 1 257\n"
    replay = (folder / "replay.sh").read_text().split("medianbench ", 1)[1].splitlines()[0]
    assert cli("", *shlex.split(replay))[0] == 1
    line = f"run --out ran --input {folder}/graph.edges --lengths --algorithm"
    status, out, _ = cli(line, f"{FAULTY}:lengths_in_8_bits")
    assert (status, cli("", *reproduction(out))[0]) == (1, 1)


def test_plain_python_passes_the_census_but_is_never_timed(cli, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    # This process has read the variable already, and would warm a cold cache up in plain Python.
    monkeypatch.setattr("medianbench.harness.execution.warming.JIT_DISABLED", True)
    assert cli("verify --out out --census 6")[0] == 0
    Path("mode.py").write_text(
        "from medianbench.algorithms.kernels.compiling import JIT_DISABLED\n"
        "def compiled(graph):\n    return [0] * graph.n if JIT_DISABLED else [graph.m] * graph.n\n"
    )
    assert cli("verify --out out --census 2 --algorithm mode.py:compiled")[0] == 1
    assert cli("run --out ran --family path --size 2 --algorithm mode.py:compiled")[0] == 0
