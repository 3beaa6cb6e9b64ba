"""Why a search cannot be made."""

from ontology.readings import Span


class SearchError(ValueError):
    """What was typed cannot be searched for."""

    def __init__(self, cause: str, span: Span | None = None, suggestion: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.span = span
        """Where in the search the fault is."""
        self.suggestion = suggestion
        """A whole search that may be the one meant."""

    def __str__(self) -> str:
        return self.cause + (f" Did you mean: {self.suggestion}" if self.suggestion else "")


class BadValueError(ValueError):
    """One term is at fault. The parser knows where it stands, and makes a SearchError of this."""

    def __init__(self, cause: str, instead: str | None = None) -> None:
        super().__init__(cause)
        self.instead = instead
