"""What `medianbench verify` prints."""

from collections.abc import Sequence

from ...algorithms.wording import counted
from ..model import MEANINGS, Status
from ..results.verdicts import UNCHECKED, Verdict, Verification
from ..terminal import print_table
from .trials import PROPERTIES

_MOST_BITS_IN_FULL = 24
"""A longer number is shown only by how many bits it has."""

_COUNTS = ("census", "random", "extreme", "calls", "weighted", "skipped")
_RANGES = ("vertices", "dimension", "degree", "classes", "diameter", "weight", "length", "answer")


def print_verification(verification: Verification, clocked: bool) -> None:
    """Print the verdicts. If a time limit ended the search (``clocked``), say how to repeat it."""
    verdicts = verification.verdicts
    print_table(("problem", "algorithm", *_COUNTS, "properties", "verdict"), map(_counts, verdicts))
    if passed := [verdict for verdict in verdicts if verdict.ok]:
        print('An "ok" holds for the graphs that were tried, and for no others.')
        print("These are the greatest values among them, and each may be of another graph:")
        print_table(("problem", "algorithm", *_RANGES, "weakest check"), map(_ranges, passed))
    for name, meaning in MEANINGS.items():
        if calls := sum(verdict.checked.get(name, 0) for verdict in verdicts):
            print(f"{name}, {counted(calls, 'call')}: {meaning}.")
    for verdict in verdicts:
        for limit in verdict.limits:
            print(f"LIMIT: {verdict.algorithm} ({verdict.problem}): {limit}")
        if verdict.verdict in (Status.DECLINED, UNCHECKED):
            print(f"{verdict.verdict.upper()}: {verdict.algorithm}: {verdict.detail}")
        for file, lines in verdict.unreached.items():
            print(f"UNREACHED: {verdict.algorithm}: {file}, {_in_words(lines)}, never ran")
    if any(verdict.unreached for verdict in verdicts):
        print("Faults live in such lines. To try them, give --input a graph that leads there.")
    if any(verdict.outside and verdict.checked.get("ladders cut short") for verdict in passed):
        print("The largest graphs would have taken too long; --extremes gives them more seconds.")
    if clocked and passed:
        examples = max(verdict.checked.get("examples", 0) for verdict in passed)
        print(f"The same random graphs again: --examples {examples} --seed {verification.seed}")
    for counterexample in verification.counterexamples:
        print(counterexample)
    failures = len(verification.counterexamples)
    if (recognised := verification.recognition) and recognised["most_vertices"]:
        failures += bool(recognised["faults"])
        outcome = "; ".join(recognised["faults"]) or "agrees with the definition"
        print(
            f"Recognition, on {counted(recognised['graphs'], 'small connected graph')}: {outcome}."
        )
    if failures:
        print(f"{failures} failed.")
    elif verification.ok:
        print(f"No fault found on {counted(verification.graphs, 'graph')}.")
    else:
        answered = any(verdict.verdict == UNCHECKED for verdict in verdicts)
        cause = "no reference could check the answers" if answered else "every graph was declined"
        opening = "No fault found, but an algorithm of yours was not" if passed else "Nothing was"
        print(f"{opening} checked: {cause}.")


def _in_words(lines: Sequence[int]) -> str:
    """List line numbers, as in "lines 3 and 40 to 44"."""
    firsts = [line for line in lines if line - 1 not in lines]
    lasts = [line for line in lines if line + 1 not in lines]
    *others, last = (
        f"{a}" if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)
    )
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"line {listed}" if len(lines) == 1 else f"lines {listed}"


def _counts(verdict: Verdict) -> tuple[object, ...]:
    counts = (verdict.checked.get(column, "") for column in _COUNTS)
    held = sum(verdict.checked.get(name, 0) for name in PROPERTIES)
    return verdict.problem, verdict.algorithm, *counts, held or "", verdict.verdict


def _in_short(figure: int) -> str:
    if figure.bit_length() > _MOST_BITS_IN_FULL:
        return f"{figure.bit_length()} bits"
    return f"{figure:,}" if figure else ""


def _ranges(verdict: Verdict) -> tuple[object, ...]:
    shown = (_in_short(verdict.reached.get(name, 0)) for name in _RANGES)
    weakest = [name for name in MEANINGS if name in verdict.checked][-1]
    return verdict.problem, verdict.algorithm, *shown, weakest
