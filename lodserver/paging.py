"""One page of a long list."""

from dataclasses import dataclass

_NEARBY = 2


@dataclass(frozen=True)
class Paging:
    total: int
    page: int
    size: int

    @property
    def last(self) -> int:
        return max(-(-self.total // self.size), 1)

    @property
    def slice(self) -> slice:
        return slice((self.page - 1) * self.size, self.page * self.size)

    @property
    def offered(self) -> list[int | None]:
        """The page numbers to link to, with None for each gap.

        >>> Paging(total=200, page=6, size=10).offered
        [1, None, 4, 5, 6, 7, 8, None, 20]
        """
        nearby = range(max(self.page - _NEARBY, 1), min(self.page + _NEARBY, self.last) + 1)
        offered: list[int | None] = []
        previous = 0
        for number in sorted({1, *nearby, self.last}):
            offered += [None, number] if number > previous + 1 else [number]
            previous = number
        return offered
