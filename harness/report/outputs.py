"""The files of a report, so that none of an earlier one stays beside a new one."""

import re
from pathlib import Path

PAGE = "report.html"

# Every name that any release has written. Other files in these folders are the user's.
_OURS = re.compile(
    r"(bfs-units|checks|dimension|exponents|failures|fastest|glance|headlines|memory|not-run"
    r"|overtakes|speed-ups|time|work)(-[\w-]+)?\.(csv|svg)"
)


def remove_report(folder: Path) -> None:
    (folder / PAGE).unlink(missing_ok=True)
    for file in (*folder.glob("figures/*"), *folder.glob("tables/*")):
        if _OURS.fullmatch(file.name):
            file.unlink()
