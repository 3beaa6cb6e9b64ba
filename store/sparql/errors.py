"""The ways in which a user's query ends without an answer."""


class QueryError(Exception):
    """The query is at fault, as its message explains."""


class QueryTooLongError(QueryError):
    def __init__(self, limit_kb: int) -> None:
        super().__init__(
            f"The query is longer than {limit_kb} kB, the limit in the setting sparql_max_query_kb."
        )


class QueryTimeoutError(QueryError):
    pass


class ServiceRefusedError(QueryError):
    pass


class BusyError(QueryError):
    """Too many queries are waiting; the same query may succeed later."""
