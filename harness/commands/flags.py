"""Turn the flags that several commands share into checked settings."""

import math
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
        columns = tuple(map(_column, given["columns"].split(",")))
        if len(columns) != 2 or len(set(columns)) != 2 or not all(columns):
            raise ValueError("--columns takes two different headings or numbers, such as 1,2")
        given["columns"] = columns
    if given["length_column"] is not None:
        given["length_column"] = _column(given["length_column"])
    return ReadOptions(**given)


def _column(text: str) -> int | str:
    return int(text) if text.strip().isdecimal() else text.strip()
