"""The pages of docs/, shown offline."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from labopt.files import shipped
from labopt.gui.widgets import theme
from labopt.gui.widgets.layouts import row

_TASK_PAGES = (
    *("tutorial", "at-the-bench", "amounts", "tables", "handing-on", "next-substrate"),
    *("plots-and-reports", "safety", "install"),
)
_REFERENCE = ("setup", "table-rules", "method", "model", "runs-needed", "command-line", "scripting")
_PICTURE_WIDTH = 740


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("labopt manual")
        self.resize(1080, 660)
        pages = {path.stem: path for path in sorted(shipped("docs").glob("*.md"))}
        self._paths = [
            pages[name]
            for name in dict.fromkeys([*_TASK_PAGES, *_REFERENCE, *pages])
            if name in pages
        ]
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.setFixedWidth(250)
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        for path in self._paths:
            self.contents.addItem(path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "))
        self.page = _Page()
        self.page.setAccessibleName("Manual page")
        self.page.setOpenLinks(False)
        self.page.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.setLayout(row(self.contents, self.page))
        self.contents.setCurrentRow(0)

    def _turn_to(self, index: int) -> None:
        self.page.show_markdown(self._paths[index].read_text(encoding="utf-8"))

    def _follow(self, link: QUrl) -> None:
        names = [path.name for path in self._paths]
        if link.fileName() in names:
            self.contents.setCurrentRow(names.index(link.fileName()))


class _Page(QTextBrowser):
    def show_markdown(self, text: str) -> None:
        document = self.document()
        document.setMarkdown(text)
        document.setDocumentMargin(18)
        block = document.begin()
        while block.isValid():
            spacing = block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(16)
                spacing.setBottomMargin(6)
            spacing.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                lines = frame.format()
                lines.setCellPadding(5)
                lines.setBorderBrush(theme.tint("line"))
                frame.setFormat(lines)
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        image = QImage(str(shipped("docs") / QUrl(name).path()))
        ratio = self.devicePixelRatioF()
        if image.width() > _PICTURE_WIDTH:
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), smooth)
            image.setDevicePixelRatio(ratio)
        return image
