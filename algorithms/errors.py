"""The errors that callers are expected to catch."""

from collections.abc import Hashable


class NotMedianError(ValueError):
    """The input is a graph, but not a median graph.

    Attributes
    ----------
    witness
        Three vertices that have no median, or several. None if the graph is empty, has a
        self-loop or is disconnected.
    witness_labels
        The same three vertices by their labels, as the message names them.
    """

    def __init__(
        self,
        reason: str,
        witness: tuple[int, ...] | None = None,
        witness_labels: tuple[Hashable, ...] | None = None,
    ) -> None:
        super().__init__(reason)
        self.witness = witness
        self.witness_labels = witness_labels

    def __str__(self) -> str:
        return f"not a median graph: {self.args[0]}"


class NotApplicableError(ValueError):
    """The chosen algorithm cannot take this input; another one can."""
