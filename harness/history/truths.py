"""A script that writes the suite's graphs, each with answers that the judge has passed.

It uses this checkout's generators and judge, whichever commit is installed. So all commits get the
same graphs, and none is checked by itself. It reads a JSON list of (problem, family, n) as its one
argument, and writes NumPy archives to the working folder.
"""

import json
import sys
from pathlib import Path
from types import ModuleType


def write_truths(wanted: list[tuple[str, str, int]]) -> None:
    import numpy as np

    from medianbench.algorithms import VARIANTS
    from medianbench.generators import find_family
    from medianbench.harness.checking.facts import Facts
    from medianbench.harness.checking.judge import Judge
    from medianbench.harness.checking.problems import PROBLEMS

    for family, n in dict.fromkeys((family, n) for _, family, n in wanted):
        sample = find_family(family).sample(n)
        judge = Judge(Facts(sample.graph), sample, effort=1e8)
        arrays = {"edges": sample.graph.edges}
        for name in {problem for problem, *graph in wanted if graph == [family, n]}:
            problem, variant = PROBLEMS[name], next(v for v in VARIANTS if v.problem == name)
            outcome = variant.run(sample.graph)
            author = next((v.name for v in VARIANTS if v.name in outcome.branches), variant.name)
            values = problem.comparable(judge.facts, outcome.answer)
            if difference := judge.rule(problem, author, values).difference:
                sys.exit(f"this checkout's {variant.name} is wrong on {family}: {difference}")
            arrays[name] = np.asarray(
                values if problem.unit == "pair" else outcome.answer, np.int64
            )
            if problem.unit == "pair":
                arrays["pairs"] = np.stack(judge.facts.pairs[:2])
        np.savez(f"{family}-{n}.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    sys.modules["medianbench"] = checkout = ModuleType("medianbench")
    checkout.__path__ = [str(Path(__file__).resolve().parents[2])]
    write_truths(json.loads(sys.argv[1]))
