"""Signals that are made when asked for and let go again, so that memory does not grow with the channels."""

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar, overload

from radiometry.signals import Signal

KEPT_BYTES = 128_000_000  # of one logger's values
_Value = TypeVar("_Value")


class Recent(Generic[_Value]):
    """The values used last, as far as they fit in `limit_bytes`."""

    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._kept: dict[Hashable, tuple[_Value, int]] = {}  # oldest use first
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> _Value | None:
        with self._lock:
            if key not in self._kept:
                return None
            self._kept[key] = self._kept.pop(key)
            return self._kept[key][0]

    def keep(self, key: Hashable, value: _Value, size_bytes: int) -> None:
        """The newest stays, whatever its size."""
        with self._lock:
            while (
                self._kept and size_bytes + sum(size for _, size in self._kept.values()) > self._limit_bytes
            ):
                del self._kept[next(iter(self._kept))]
            self._kept[key] = value, size_bytes


class SignalsOnDemand(Sequence[Signal]):
    """`make` must give the same signal each time."""

    def __init__(self, count: int, make: Callable[[int], Signal]) -> None:
        self._numbers, self._make = range(count), make
        self._recent = Recent[Signal](KEPT_BYTES)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Signal: ...
    @overload
    def __getitem__(self, index: slice) -> list[Signal]: ...
    def __getitem__(self, index: int | slice) -> Signal | list[Signal]:
        if isinstance(index, slice):
            return [self[number] for number in self._numbers[index]]
        number = self._numbers[index]
        if (signal := self._recent.get(number)) is None:
            signal = self._make(number)
            self._recent.keep(number, signal, signal.values.nbytes)
        return signal
