"""A verdict or a notice in plain words, with at most one thing to do about it."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from . import theme
from .signs import Tone, draw_sign
from .widgets import button, label, row, styled

Action = tuple[str, Callable[[], object]]
"""A button's text, and what it does."""

_SIGN = 18
_INSET = 10


class Banner(QFrame):
    """Hidden until it has something to say."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("banner")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.tone: Tone = "info"
        self._action: Action | None = None
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.action_button = button("", self._act)
        layout = row(self._label, self.action_button)
        layout.setStretch(0, 1)
        layout.setContentsMargins(_SIGN + 2 * _INSET, _INSET - 1, _INSET, _INSET - 1)
        self.setLayout(layout)
        self.hide()

    def show_message(self, text: str, tone: Tone = "info", action: Action | None = None) -> None:
        """Show the text, or hide the banner if there is none."""
        self.tone = tone
        self._action = action
        self._label.setText(text)
        self.action_button.setText(action[0] if action else "")
        self.action_button.setVisible(action is not None)
        styled(self, tone)
        self.setVisible(bool(text))
        self.update()

    def clear(self) -> None:
        self.show_message("")

    def text(self) -> str:
        return self._label.text()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        box = QRectF(_INSET + 1, (self.height() - _SIGN) / 2, _SIGN, _SIGN)
        with QPainter(self) as painter:
            draw_sign(painter, box, self.tone, theme.colours())

    def _act(self) -> None:
        if self._action is not None:
            self._action[1]()
