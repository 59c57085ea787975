"""Kernels as plain Python and as machine code, and the cache of that code."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from medianbench.algorithms import VARIANTS
from medianbench.algorithms.kernels import inlining, interpreting

from support import ROOT, posix, python

EVERYTHING = """
import sys, warnings
from medianbench.algorithms import VARIANTS, NotApplicableError, Options, TreeSystem
from medianbench.algorithms import cartesian_factors, coordinates, gates, mops
from medianbench.generators import FAMILIES, census, generate
from medianbench.harness.files.codecs.bulk import read_bulk
warnings.simplefilter("error")
graphs = [*census(7), *(generate(f.name, 40) for f in FAMILIES), generate("cogwheel", 150)]
for i, graph in enumerate(graphs):
    options = Options(shortcuts=bool(i % 2))
    for variant in VARIANTS:
        weights = [v * v % 7 for v in range(graph.n)] if variant.weighted and i % 3 else None
        lengths = range(1, graph.class_count + 1) if variant.problem == "lengths" else None
        try:
            answer, *counts = variant.run(graph, weights, lengths=lengths, options=options)
        except NotApplicableError:
            continue
        answer = answer.distances(0, range(graph.n)) if variant.name == "oracle" else answer
        print(variant.name, answer, counts)
    print(cartesian_factors(graph), gates(graph, [0]), coordinates(graph).sum(), list(mops(graph)))
tree = generate("tree", 30)
for operator in "sum", "min", "max":
    points = [(v, v * 7 % 30) for v in range(30)]
    system = TreeSystem([tree, tree], points, operator, options=Options(shortcuts=False))
    print(system.eccentricities())
print(read_bulk('a,"b c"\\n"b c",d', ",", True, 2, [(0, 1)]))
print("numba" in sys.modules, file=sys.stderr)
"""
A_CALL = "from medianbench.algorithms import is_median; print(is_median([(0, 1)]))"
A_KERNEL = "from medianbench.algorithms.kernels import gather, ints; x = ints(1, 0); "
A_KERNEL += "gather(x, x, x); print(x)"


def test_plain_python_gives_the_answers_and_the_work_of_compiled_code():
    plain, loaded = python(EVERYTHING, NUMBA_DISABLE_JIT="1")
    assert loaded.endswith("False\n")
    assert plain.splitlines() == python(f"import numba\n{EVERYTHING}")[0].splitlines()
    assert all(f"\n{variant.name} " in plain for variant in VARIANTS)


def test_a_kernel_is_compiled_once_plain_python_has_cost_as_much(tmp_path):
    code = """if True:
        import sys
        from medianbench.algorithms import MedianGraph, eccentricities
        path = MedianGraph.from_edges([(v, v + 1) for v in range(int(sys.argv[1]) - 1)])
        print(eccentricities(path).sum(), "numba" in sys.modules)
        print(eccentricities(path, None, "apsp").sum(), "numba" in sys.modules)
    """

    def printed(n):
        return python(code, n, NUMBA_CACHE_DIR=str(tmp_path))[0].split()

    assert printed(100) == ["7450", "False"] * 2
    assert printed(1000) == ["749500", "False", "749500", "True"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_only_a_cold_cache_earns_a_kernel_an_allowance_of_its_own(tmp_path):
    code = """if True:
        import sys
        from medianbench.algorithms.kernels import compiling, gather, ints
        compiling._shared.reads = 0
        gather(ints(1, 0), ints(1, 0), found := ints(1))
        print(found, "numba" in sys.modules)
    """

    def compiles(prelude=""):
        return python(prelude + code, NUMBA_CACHE_DIR=str(tmp_path))[0] == "[0] True\n"

    assert [compiles(), compiles("import numba\n"), compiles()] == [False, True, True]


def test_work_that_is_repeated_gets_compiled_in_the_end(tmp_path):
    code = """if True:
        import sys
        from medianbench.algorithms.kernels import compiling, gather, ints
        compiling._shared.reads = 0
        n = compiling._READS_PER_BYTECODE * compiling._size(gather.py_func) // 5
        gather(ints(n, 0), ints(n, 0), ints(n))
        print("numba" in sys.modules)
    """
    runs = [python(code, NUMBA_CACHE_DIR=str(tmp_path))[0] == "True\n" for _ in range(4)]
    assert (runs[0], runs[-1]) == (False, True)


def test_a_call_that_is_cut_off_leaves_its_arrays_as_they_were():
    def count_up(values):
        while True:
            values[0] += 1

    values = np.zeros(1, np.int32)
    with pytest.raises(interpreting.SpentError):
        interpreting.Allowance(1000, 1).spend_on(count_up, (values,))
    assert values[0] == 0


def test_a_damaged_cache_heals(tmp_path):
    code = f"import numba; {A_KERNEL}; [gather(x.astype(kind), x, x) for kind in 'qd']"

    def compiles():
        answer, notices = python(code, NUMBA_CACHE_DIR=str(tmp_path))
        assert answer == "[0]\n"
        assert len(list(tmp_path.rglob("*.nbc"))) == 3
        return "is compiling" in notices

    assert [compiles(), compiles()] == [True, False]
    for i, file in enumerate(sorted(tmp_path.rglob("*.nbc"))):
        content = bytearray(file.read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes([content, content[:99], b""][i % 3])
    assert [compiles(), compiles()] == [True, False]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert python(f"import numba; {A_KERNEL}", NUMBA_CACHE_DIR=str(tmp_path / "file"))[0] == "[0]\n"


def test_an_edit_beside_a_running_process_does_not_poison_the_cache(tmp_path):
    """The process compiles the code that it imported, which is no longer the code on disk."""
    package = shutil.copytree(ROOT / "algorithms", tmp_path / "copy" / "algorithms")
    (package / "step.py").write_text("STEP = 1\n")
    (package / "mine.py").write_text(
        "from .kernels import kernel\nfrom .step import STEP\n@kernel\ndef f(x): return x + STEP\n"
    )
    start = f"import sys, numba; sys.path[0] = {str(package.parent)!r}; from algorithms import mine"
    edit = f"open({str(package / 'step.py')!r}, 'w').write('STEP = 200')"

    def value(*lines):
        code = "\n".join([start, *lines, "print(mine.f(0))"])
        return int(python(code, NUMBA_CACHE_DIR=str(tmp_path / "cache"))[0])

    assert [value(edit), value()] == [1, 200]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_the_users_own_functions_still_compile():
    code = f"import numba; {A_KERNEL}; f = lambda: 7; f.__module__ = None; print(numba.njit(f)())"
    assert python(code)[0] == "[0]\n7\n"


def test_unoptimised_code_runs_and_never_stands_in_for_the_usual(tmp_path):
    def compiles(code, **settings):
        return "is compiling" in python(code, NUMBA_CACHE_DIR=str(tmp_path), **settings)[1]

    assert compiles(f"import numba; {A_CALL}; {A_KERNEL}", NUMBA_OPT="0")
    assert [compiles(f"import numba; {A_KERNEL}") for _ in range(2)] == [True, False]


def test_numba_can_be_disabled_by_its_own_settings():
    code = """if True:
        import numba
        numba.config.DISABLE_JIT = True  # As `disable_jit` in .numba_config.yaml does.
        from medianbench.algorithms import eccentricities, wiener_index
        from medianbench.generators import generate
        print(eccentricities(generate("hypercube", 256)).sum(), wiener_index(generate("path", 99)))
    """
    assert python(code) == ("2048 161700\n", "")


@posix
def test_a_fork_beside_a_running_kernel_does_not_hang():
    code = """if True:
        import os, signal, threading
        from medianbench.algorithms import MedianGraph
        from medianbench.algorithms.graph import median_graph
        from medianbench.algorithms.kernels import kernel
        inside, done, numbers = threading.Event(), threading.Event(), median_graph.class_numbers
        one, other = (MedianGraph.from_edges([(0, 1), (1, 2)]) for _ in range(2))
        median_graph.class_numbers = lambda *_: kernel(lambda: inside.set() or done.wait())()
        threading.Thread(target=lambda: one._class_numbers).start()
        inside.wait()
        if not os.fork():
            signal.alarm(100)
            median_graph.class_numbers = numbers
            os._exit(other._class_numbers.tolist() != [0, 1])
        print(os.wait()[1])
        done.set()
    """
    assert python(code)[0] == "0\n"


@pytest.mark.parametrize(
    "sabotage",
    [
        "del numba.core.compiler.CompileResult._rebuild",
        "numba.core.compiler.CompileResult._reduce = lambda self, more: None",
    ],
    ids=["a name is gone", "a name has changed"],
)
def test_kernels_work_without_the_private_names_of_numba(tmp_path, sabotage):
    code = f"import numba; {sabotage}; {A_KERNEL}; gather(x.astype(float), x, x)"
    answer, notices = python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert (answer, notices.count("cannot cache its kernels")) == ("[0]\n", 1)
    assert not list(tmp_path.rglob("*.nbc"))


def test_kernels_are_compiled_in_the_usual_way_without_the_methods_that_we_override(monkeypatch):
    assert inlining.pipeline_options(for_steps=True)
    monkeypatch.delattr("numba.core.codegen.CPUCodeLibrary._optimize_functions")
    assert inlining.pipeline_options(for_steps=True) == {}


def test_of_two_processes_only_one_compiles_a_kernel(tmp_path):
    code = f"""if True:
        import numba, pathlib, sys, time
        (here := pathlib.Path(sys.argv[1])).joinpath("ready-" + sys.argv[2]).touch()
        while len(list(here.glob("ready-*"))) < 2:
            time.sleep(0.01)
        {A_KERNEL}
    """

    def notices(name):
        return python(code, tmp_path, name, NUMBA_CACHE_DIR=str(tmp_path))[1]

    with ThreadPoolExecutor(2) as threads:
        assert sorted("is compiling" in said for said in threads.map(notices, "ab")) == [
            False,
            True,
        ]


@posix
@pytest.mark.parametrize(
    ("call", "recipe"),
    [
        ("reach_centralities(graph)", "hypercube[65536]"),
        ("eccentricities(graph, None, 'apsp')", "grid[200000]"),
        ("hyperbolicity(graph, 'sides')", "young:rows=2"),
    ],
)
def test_a_signal_gets_into_a_kernel_that_would_run_for_minutes(call, recipe):
    """The alarm counts processor time, so a busy machine does not matter."""
    code = f"""if True:
        import numba, signal, time
        from medianbench.algorithms import *
        from medianbench.generators import generate
        graph = generate("expansion", 300)
        reach_centralities(graph, "apsp"), {call}
        graph = generate("{recipe}", 500_000)
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.5)
        started = time.process_time()
        try:
            {call}
        except KeyboardInterrupt:
            print(time.process_time() - started < 10)
    """
    assert python(code)[0] == "True\n"


def test_threads_that_share_an_array_never_make_a_call_that_could_be_undone():
    code = """if True:
        import threading
        from medianbench.algorithms import Options, find_variant
        from medianbench.algorithms.kernels.interpreting import Allowance
        from medianbench.generators import generate
        threads, spend_on = set(), Allowance.spend_on
        def spy(*args):
            threads.add(threading.current_thread().name)
            return spend_on(*args)
        Allowance.spend_on = spy
        auto = find_variant("eccentricities", "auto")
        outcome = auto.run(generate("lucas", 200), options=Options(threads=2, shortcuts=False))
        print(outcome.branches["balanced"] > 0, threads)
    """
    assert python(code)[0] == "True {'MainThread'}\n"
