"""The files of a report: each figure as SVG and PDF, and each table as CSV and LaTeX."""

import re
from pathlib import Path
from typing import Any

PAGE = "report.html"

# Every name that any release has written. Other files in these folders are the user's.
_OURS = re.compile(
    r"(bfs-units|bounds|checks|dimension|exponents|failures|family|fastest|glance|memory|not-run"
    r"|oracle|overtakes|profile|speed-ups|time|work)(-[\w-]+)?\.(csv|tex|svg|pdf)"
)
_POWERS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹ᵈᵏ", "0123456789dk", strict=True))
_MATHS = {
    "×": "times",
    "µ": "mu",
    "≈": "approx",
    "≤": "le",
    "·": "cdot",
    "Σ": "Sigma",
    "Θ": "Theta",
}
_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"$\\{name}$" for sign, name in _MATHS.items()},
        **{sign: f"$^{power}$" for sign, power in _POWERS.items()},
        **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"},
        **{
            "Õ": r"$\tilde{O}$",
            "₂": "$_2$",
            "ć": r"\'c",
            "–": "--",
            "[": "{[}",
            "*": "{*}",
            "\n": "; ",
        },
    }
)


def remove_report(folder: Path) -> None:
    (folder / PAGE).unlink(missing_ok=True)
    for file in (*folder.glob("figures/*"), *folder.glob("tables/*")):
        if _OURS.fullmatch(file.name):
            file.unlink()


def as_csv(table: Any) -> bytes:
    """An apostrophe goes before any text that a spreadsheet would take for a formula."""
    inert = table.map(lambda x: f"'{x}" if isinstance(x, str) and x[:1] in tuple("=+-@") else x)
    return str(inert.to_csv(index=False, float_format="%.9g")).encode()


def as_latex(headings: list[str], rows: list[list[str]]) -> bytes:
    """A plain ``tabular``, which needs no package."""
    lines = [
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in [headings, *rows]
    ]
    opening = rf"\begin{{tabular}}{{{'l' * len(headings)}}}"
    whole = [opening, r"\hline", lines[0], r"\hline", *lines[1:], r"\hline", r"\end{tabular}", ""]
    return "\n".join(whole).encode()
