"""A queue that can be read many times, and that goes to disk when it is long."""

import pickle
from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Generic, TypeVar

Item = TypeVar("Item")

_IN_MEMORY = 2**21


def scratch_file() -> IO[bytes]:
    """For a `Spool`. It stays in memory while it is small."""
    return SpooledTemporaryFile(_IN_MEMORY)


class Spool(Generic[Item]):
    """What waits for the next tables line. A window may have millions of steps."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._first = self._end = 0

    def append(self, item: Item) -> None:
        """At the end."""
        self._file.seek(self._end)
        self._end += self._file.write(pickle.dumps(item))

    def __iter__(self) -> Iterator[Item]:
        return (item for item, _ in self._items())

    def _items(self) -> Iterator[tuple[Item, int]]:
        """Each with the place at which the next one starts."""
        place = self._first
        while place < self._end:
            self._file.seek(place)
            item = pickle.load(self._file)
            place = self._file.tell()
            yield item, place

    def pop(self) -> Item:
        """From the front."""
        item, self._first = next(self._items())
        self._tidy()
        return item

    def drop_while(self, is_done: Callable[[Item], bool]) -> None:
        """From the front."""
        for item, after in self._items():
            if not is_done(item):
                break
            self._first = after
        self._tidy()

    def _tidy(self) -> None:
        if self._end - self._first <= min(self._first, _IN_MEMORY):
            self._file.seek(self._first)
            rest = self._file.read(self._end - self._first)
            self.clear()
            self._end = self._file.write(rest)

    def clear(self) -> None:
        """Drop all."""
        self._first = self._end = self._file.seek(0)

    def close(self) -> None:
        """Give the disk back."""
        self._file.close()
