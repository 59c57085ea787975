from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def hard():
    """The builders of `hard_graphs.py`, whose folder is not on the path of imports."""
    return SimpleNamespace(**run_path(str(Path(__file__).with_name("hard_graphs.py"))))
