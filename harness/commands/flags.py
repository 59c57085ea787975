"""Turn the flags that several commands share into checked settings."""

import math
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import fields
from typing import Any

from ...algorithms import Options
from ..files.reading import ReadOptions
from ..workers.pool import Pool, open_pool


def _positive(value: float, flag: str) -> float:
    if not 0 < value < math.inf:
        raise ValueError(f"{flag} must be a positive number, not {value:g}")
    return value


def gibibytes(value: float, flag: str) -> int:
    return math.ceil(_positive(value, flag) * 2**30)


def seconds(timeout: float | None) -> float | None:
    return None if timeout is None else _positive(timeout, "--timeout")


def algorithm_options(threads: int, memory_budget: float) -> Options:
    return Options(threads=threads, memory_budget=gibibytes(memory_budget, "--memory-budget"))


def read_options(flags: Mapping[str, Any]) -> ReadOptions:
    given = {field.name: flags[field.name] for field in fields(ReadOptions)}
    if given["columns"] is not None:
        found = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", given["columns"])
        if not found or found[1] == found[2]:
            raise ValueError("--columns takes two different column numbers, such as 1,2")
        given["columns"] = int(found[1]), int(found[2])
    return ReadOptions(**given)


def workers(
    jobs: int | None, scheduler: str | None, default_jobs: int, memory_cap: int | None = None
) -> AbstractContextManager[Pool]:
    if jobs is not None and scheduler is not None:
        raise ValueError("give --jobs or --scheduler, not both")
    return open_pool(jobs or default_jobs, scheduler, memory_cap)
