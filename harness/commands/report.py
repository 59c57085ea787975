"""medianbench report"""

from pathlib import Path

from ..running import store
from ..running.rows import FAILURES


def report_folder(folder: Path) -> int:
    from ..report.page import write_report

    rows = store.read_rows(folder)
    if not rows:
        raise ValueError(f"{folder / store.ROWS} is missing or has no rows")
    print(f"Report: {write_report(folder, rows, store.read_environments(folder))}")
    return int(any(row.status in FAILURES for row in rows))
