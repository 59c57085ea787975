"""Count the instructions of single calls, under valgrind's Callgrind.

A count is the same on any day and under any load, to a small fraction of a percent. It says
nothing of waiting for memory, so it is a guard for the history, and no measure of speed.

Valgrind is slow to start, so one process counts many calls. It makes them all once without
counting, which loads the code. A function of the C library that nobody else calls then marks the
start and the end of each counted call, and Callgrind writes its count to a new file at each mark.
"""

import gc
import os
import pickle
import platform
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..comparing.sampling import Side
from ..execution.programs import PREFIX
from ..workers.environment import PACKAGES

ABSENT = "Instructions are not counted, since valgrind is not installed."

_MARK = "ctermid"
"""This is the function of the C library that marks the start and the end of a counted call."""

_VARIABLES = {
    # Valgrind shows Numba another processor. With a named one, the code can be compiled outside it.
    "NUMBA_CPU_NAME": "x86-64-v3" if platform.machine() == "x86_64" else "generic",
    "NUMBA_CPU_FEATURES": "",
    "PYTHONHASHSEED": "0",
    # Idle threads would spin, and be counted.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # glibc would copy by `rep movsb`, which counts once for each byte.
    "GLIBC_TUNABLES": "glibc.cpu.x86_rep_movsb_threshold=0xffffffffff"
    ":glibc.cpu.x86_rep_stosb_threshold=0xffffffffff",
}

# The child must import this very package, though asv may have installed another commit's.
_CHILD = f"""
import sys, types
sys.modules["medianbench"] = package = types.ModuleType("medianbench")
package.__path__ = [sys.argv[1]]
from {__name__} import make_calls
make_calls(*sys.argv[2:])
"""


def can_count() -> bool:
    return bool(shutil.which("valgrind") and shutil.which("vgdb"))


def count_instructions(sides: Sequence[Side]) -> list[int]:
    """Count one call for each of these. They are of one entrant, or all of our own variants."""
    if sides and sides[0].entrant.kind == "program":
        return list(map(_of_a_program, sides))
    with TemporaryDirectory(prefix="medianbench-") as name:
        folder = Path(name)
        (folder / "calls").write_bytes(pickle.dumps((sys.path, list(sides))))
        child = [sys.executable, "-P", "-c", _CHILD, str(PACKAGES[0].parent), str(folder / "calls")]
        _run(child)  # This compiles, which would take minutes under valgrind.
        options = ["--instr-atstart=no", f"--dump-before={_MARK}", f"--vgdb-prefix={folder}/pipe"]
        _run([*_callgrind(folder), *options, *child, f"{folder}/pipe"])
        # The odd files hold what came between the calls.
        return [_total_in(folder / f"count.{2 * call}") for call in range(1, len(sides) + 1)]


def _of_a_program(side: Side) -> int:
    """Count the instructions of a whole program, with its reading and printing."""
    with TemporaryDirectory(prefix="medianbench-") as name:
        command = f"{shlex.join(_callgrind(Path(name)))} {side.entrant.name.removeprefix(PREFIX)}"
        counted = replace(side, entrant=replace(side.entrant, name=PREFIX + command))
        if not (attempt := counted.call(side.trusting_judge(), None)).ok:
            raise AssertionError(f"under valgrind, {side.entrant.name} {attempt.detail}")
        return _total_in(Path(name, "count"))


def _callgrind(folder: Path) -> list[str]:
    return ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={folder}/count"]


def _run(command: list[str]) -> None:
    done = subprocess.run(command, env=os.environ | _VARIABLES, capture_output=True)
    if done.returncode:
        log = done.stderr.decode(errors="replace")[-2000:]
        raise RuntimeError(f"the instructions could not be counted:\n{log}")


def _total_in(dump: Path) -> int:
    """Return the count of instructions in a file that Callgrind has written."""
    return int(re.findall(rb"(?m)^totals: (\d+)", dump.read_bytes())[-1])


def make_calls(file: str, pipe: str | None = None) -> None:
    """Make the calls that are stored in a file. This runs in the child process.

    Under valgrind it gets the ``pipe`` by which counting is switched on, and makes them twice.
    """
    path, sides = pickle.loads(Path(file).read_bytes())
    sys.path += [entry for entry in path if entry not in sys.path]
    judges = [side.trusting_judge() for side in sides]
    gc.disable()
    for side, judge in zip(sides, judges, strict=True):
        side.call(judge, side.shift_for(1), nullcontext)
    if pipe:
        _start_counting(pipe)
        for side, judge in zip(sides, judges, strict=True):
            if not (attempt := side.call(judge, side.shift_for(2), _marked)).ok:
                sys.exit(f"{side.entrant.name}: {attempt.detail}")
    os._exit(0)  # Under Callgrind, Python would take seconds to shut down.


def _start_counting(pipe: str) -> None:
    """Have ``vgdb`` switch on Callgrind's instrumentation of this process."""
    request = ["vgdb", f"--vgdb-prefix={pipe}", f"--pid={os.getpid()}", "--max-invoke-ms=0"]
    with subprocess.Popen([*request, "instrumentation", "on"]) as asking:
        while asking.poll() is None:  # Valgrind reads its pipe only while this process runs.
            time.monotonic()
    if asking.returncode:
        sys.exit("vgdb could not reach valgrind")


@contextmanager
def _marked() -> Iterator[None]:
    """Call `_MARK` before and after the block, so that the block's count gets a file of its own."""
    os.ctermid()
    yield
    os.ctermid()
