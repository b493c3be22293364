"""A logger's signals, made when they are asked for, so that memory does not grow with its channels."""

from collections.abc import Callable, Sequence
from typing import overload

from radiometry.signals import Signal

_KEPT_BYTES = 128_000_000


class SignalsOnDemand(Sequence[Signal]):
    """Keeps the latest few. `make` must give the same signal each time."""

    def __init__(self, count: int, make: Callable[[int], Signal]) -> None:
        self._numbers, self._make = range(count), make
        self._kept: dict[int, Signal] = {}  # oldest use first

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
        signal = self._kept[number] = self._kept.pop(number) if number in self._kept else self._make(number)
        while len(self._kept) > 1 and sum(each.values.nbytes for each in self._kept.values()) > _KEPT_BYTES:
            del self._kept[next(iter(self._kept))]
        return signal
