"""Finding room for names, so that none covers another or a symbol."""

import math

import numpy as np
from PySide6.QtCore import QRectF

_CELL = 2
_CLEARANCE = 2
# Right first, then left, above, below and the corners.
_DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))


class Room:
    """Which parts of a box are still free."""

    def __init__(self, box: QRectF) -> None:
        self._box = box
        shape = (int(box.height() / _CELL) + 1, int(box.width() / _CELL) + 1)
        self._taken = np.zeros(shape, dtype=bool)

    def take(self, box: QRectF) -> None:
        self._taken[self._cells(box)] = True

    def take_round(self, x: float, y: float, radius: float) -> None:
        self.take(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))

    def claim(self, box: QRectF) -> bool:
        """Take the box if it is wholly inside and free."""
        if not self._box.contains(box) or self._taken[self._cells(box)].any():
            return False
        self.take(box)
        return True

    def beside(
        self, x: float, y: float, radius: float, width: float, height: float
    ) -> QRectF | None:
        """Claim a box next to a symbol, if there is room on any side."""
        reach = radius + _CLEARANCE + _CELL / 2
        for across, down in _DIRECTIONS:
            left = x + across * (reach + width / 2) - width / 2
            # At a corner the box overlaps the symbol's row, so that it is seen to belong to it.
            rise = height * 0.6 if across else reach + height / 2
            box = QRectF(left, y + down * rise - height / 2, width, height)
            if self.claim(box):
                return box
        return None

    def _cells(self, box: QRectF) -> tuple[slice, slice]:
        box = box.translated(-self._box.topLeft())
        return _covering(box.top(), box.bottom()), _covering(box.left(), box.right())


def _covering(start: float, end: float) -> slice:
    return slice(max(int(start / _CELL), 0), max(math.ceil(end / _CELL), 0))
