"""A script that writes the suite's graphs, each with answers that the judge has passed.

It uses this checkout's generators and judge, whichever commit is installed. So all commits get the
same graphs, and none is checked by itself. Given a JSON list of (problem, family, n), it writes
NumPy archives to the working folder. Given nothing, it prints this checkout's variants.
"""

import json
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType


def write_truths(wanted: list[tuple[str, str, int]]) -> None:
    import numpy as np

    from medianbench.algorithms import VARIANTS
    from medianbench.generators import generate
    from medianbench.harness.checking.judge import EFFORT, Judge
    from medianbench.harness.execution.calls import check
    from medianbench.harness.execution.entrant import Entrant
    from medianbench.harness.model import Instance
    from medianbench.harness.problems.distances import questions

    for family, n in dict.fromkeys((family, n) for _, family, n in wanted):
        graph = generate(family, n)
        judge = Judge(Instance(graph), EFFORT)
        arrays = {"edges": graph.edges}
        for name in {problem for problem, *graph in wanted if graph == [family, n]}:
            variant = next(v for v in VARIANTS if v.problem == name)
            if not (attempt := check(entrant := Entrant.of(variant), judge, np.inf)).ok:
                sys.exit(f"this checkout's {variant.name} fails on {family}: {attempt.detail}")
            if entrant.problem.unit == "pair":
                arrays |= {name: attempt.values, "pairs": judge.facts.once(questions)[:2]}
            else:
                arrays[name] = np.asarray(variant.run(graph).answer, np.int64)
        np.savez(f"{family}-{n}.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    sys.modules["medianbench"] = checkout = ModuleType("medianbench")
    checkout.__path__ = [str(Path(__file__).resolve().parents[2])]
    if sys.argv[1:]:
        write_truths(json.loads(sys.argv[1]))
    else:
        variants = import_module("medianbench.algorithms").VARIANTS
        print(json.dumps([(variant.problem, variant.name) for variant in variants]))
