"""Turn the flags that several commands share into checked settings."""

import math
import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ...algorithms import Options
from ..files.reading import ReadOptions
from ..limits import positive


def gibibytes(value: float | None, flag: str) -> int | None:
    return None if value is None else math.ceil((positive(value, flag) or 0) * 2**30)


def algorithm_options(threads: int, memory_budget: float) -> Options:
    positive(memory_budget, "--memory-budget")
    return Options(threads=threads, memory_budget=math.ceil(memory_budget * 2**30))


def read_options(flags: Mapping[str, Any]) -> ReadOptions:
    given = {field.name: flags[field.name] for field in fields(ReadOptions)}
    if given["columns"] is not None:
        found = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", given["columns"])
        if not found or found[1] == found[2]:
            raise ValueError("--columns takes two different column numbers, such as 1,2")
        given["columns"] = int(found[1]), int(found[2])
    return ReadOptions(**given)
