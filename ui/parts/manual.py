"""The manual, read from the Markdown pages that ship with the program. It never goes online."""

import re
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from surveyheights.errors import RefusedError
from surveyheights.files import reading

from . import messages
from .manual_page import ManualPage
from .widgets import SPACING, STRETCH, button, column, row

CONTENTS = "index.md"
_LINK = re.compile(r"\[([^\]]+)\]\(([\w-]+\.md)\)")
_SIZE = QSize(1080, 700)


def manual_folder() -> Path:
    try:
        return Path(str(resources.files("surveyheights.manual").joinpath(CONTENTS))).parent
    except ModuleNotFoundError as error:
        raise RefusedError("the manual is missing. Install the program again.") from error


def show_manual(parent: QWidget, page: str = "index") -> None:
    """Open a page, named as "geoids", "geoids.md" or "geoids.md#datums"."""
    with messages.reporting(parent):
        owner = parent.window()
        window = owner.findChild(ManualWindow, options=Qt.FindChildOption.FindDirectChildrenOnly)
        window = window or ManualWindow(manual_folder(), owner)
        window.show()
        window.raise_()
        window.activateWindow()
        window.open_page(page)
        window.page.setFocus()


class ManualWindow(QWidget):
    def __init__(self, folder: Path, parent: QWidget | None = None) -> None:
        contents = _read(folder / CONTENTS)
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("SurveyHeights manual")
        self._folder = folder
        self._history: list[str] = []
        self.page = ManualPage(folder)
        self.page.anchorClicked.connect(self._follow)
        self.contents = QListWidget()
        self.contents.setObjectName("navigation")
        self.contents.setFixedWidth(250)
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._pages = {CONTENTS: "Contents"}
        for title, name in _LINK.findall(contents):
            self._pages.setdefault(name, title)
        self.contents.addItems(list(self._pages.values()))
        self.contents.currentItemChanged.connect(self._open_listed)
        self.back_button = button("&Back", self._go_back)
        self.search = QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True)
        self.search.setFixedWidth(240)
        self.search.returnPressed.connect(self._find)
        bar = row(self.back_button, STRETCH, self.search)
        self.setLayout(row(self.contents, column(bar, self.page, margin=SPACING)))
        self.resize(_SIZE.boundedTo(self.screen().availableSize()))
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.close)

    def open_page(self, page: str) -> None:
        stem, _, anchor = page.partition("#")
        name = f"{stem.removesuffix('.md')}.md" if stem else self._history[-1].partition("#")[0]
        self.page.show_markdown(_read(self._folder / name), anchor)
        if self._history[-1:] != [f"{name}#{anchor}"]:
            self._history.append(f"{name}#{anchor}")
        self.back_button.setEnabled(len(self._history) > 1)
        self.contents.blockSignals(True)
        self.contents.setCurrentRow(list(self._pages).index(name) if name in self._pages else -1)
        self.contents.blockSignals(False)

    def _open_listed(self, item: QListWidgetItem) -> None:
        with messages.reporting(self):
            self.open_page(list(self._pages)[self.contents.row(item)])

    def _follow(self, link: QUrl) -> None:
        name = link.path()
        if link.isRelative() and (not name or name in {p.name for p in self._folder.glob("*.md")}):
            with messages.reporting(self):
                self.open_page(f"{name}#{link.fragment()}")
        else:
            messages.tell(self, f"This link leads outside the manual, to:\n\n{link.toString()}")

    def _go_back(self) -> None:
        self._history.pop()
        with messages.reporting(self):
            self.open_page(self._history.pop())

    def _find(self) -> None:
        self.page.find_next(self.search.text())


def _read(path: Path) -> str:
    with reading(path):
        return path.read_text(encoding="utf-8")
