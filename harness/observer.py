"""How the library tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Observer:
    """This one says nothing. The command line has one that prints."""

    def notice(self, message: str) -> None:
        pass

    @contextmanager
    def progress(self, total: int, unit: str) -> Iterator[Callable[[int], None]]:
        """Yields a function that counts finished steps."""
        yield lambda _steps: None
