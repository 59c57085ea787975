"""What `medianbench stress` prints."""

import shlex

from ...algorithms.wording import counted
from ..report.numbers import duration
from ..stressing.search import Stress
from .terminal import print_table


def print_stress(found: Stress, seed: int) -> int:
    """Returns the exit status."""
    entrant, points = found.entrant, found.curve.points
    print(f"Tried {counted(found.tried, 'recipe')} on {entrant.name} ({entrant.problem}).")
    if found.counterexample:
        print(found.counterexample)
        return 1
    if not found.recipe:
        print("Nothing was measured: it declined them, or was too slow to answer at three sizes.")
        return 3
    print(f"family: {found.recipe}")
    if not found.curve.telling:
        print(f"No exponent: it gave too few answers beyond {found.searched:,} vertices.")
        return 3
    counts = found.curve.counted
    rows = ((f"{p.n:,}", *[f"{p.cost:,}"] * counts, duration(p.seconds)) for p in points)
    print_table(("vertices", *["work"] * counts, "time"), rows)
    print(
        f"exponent: {found.curve.exponent:.2f} in {'work' if counts else 'time'}, from "
        f"{points[0].n:,} to {points[-1].n:,} vertices; the search took it to {found.searched:,}."
    )
    words = ["--algorithm", entrant.name, "--problem", entrant.problem, "--family", found.recipe]
    words += [word for point in points for word in ("--size", str(point.size))]
    print("again:", shlex.join(["medianbench", "run", *words, "--seed", str(seed)]))
    return 0
