"""Light and dark colours, following the system unless the user chooses."""

from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
_SMALL = 0.9  # of the usual size of type


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    stripe: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    good: str
    problem: str
    warning: str
    notice: str


LIGHT = Colours(
    window="#f3f5f7",
    base="#ffffff",
    stripe="#f7f9fb",
    line="#c9d0d8",
    text="#1b2027",
    muted="#5a6572",
    accent="#0b63a5",
    on_accent="#ffffff",
    selection="#d6e9f9",
    good="#1b7549",
    problem="#b3261e",
    warning="#8a5200",
    notice="#fff3d1",
)
DARK = Colours(
    window="#23272d",
    base="#191c21",
    stripe="#1e2228",
    line="#48505b",
    text="#e7eaee",
    muted="#a2acb8",
    accent="#6cb6f2",
    on_accent="#0d1b27",
    selection="#24435e",
    good="#6fd3a0",
    problem="#ff9a91",
    warning="#f2c166",
    notice="#43391c",
)
_applied = [LIGHT]


def colours() -> Colours:
    return _applied[0]


def tint(tone: str, strength: float = 1.0) -> QColor:
    """One of the colours by its name, perhaps see-through."""
    return _colour(getattr(colours(), tone), strength)


@lru_cache(maxsize=256)  # every cell of a table asks
def _colour(code: str, strength: float) -> QColor:
    colour = QColor(code)
    colour.setAlphaF(strength)
    return colour


def small(font: QFont) -> QFont:
    smaller = QFont(font)
    smaller.setPointSizeF(font.pointSizeF() * _SMALL)
    return smaller


def apply(theme: str) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if theme == "dark" or (theme != "light" and system_is_dark) else LIGHT
    _applied[0] = chosen
    sheet = _style_sheet(chosen, application.font().pointSizeF())
    if application.styleSheet() == sheet:
        return
    # Widgets under a style sheet keep their old palette, so the sheet is lifted first.
    application.setStyleSheet("")
    application.setStyle("Fusion")  # the one style that obeys a palette on every system
    application.setPalette(_palette(chosen))
    application.setStyleSheet(sheet)


def _palette(c: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.window), QColor(c.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for roles, colour in (
        ((*texts, role.ToolTipText, role.HighlightedText), c.text),
        ((role.Base, role.ToolTipBase), c.base),
        ((role.AlternateBase,), c.stripe),
        ((role.Highlight,), c.selection),
        ((role.Link, role.LinkVisited, role.Accent), c.accent),
        ((role.Mid,), c.line),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faint = QColor(c.muted)
    faint.setAlpha(170)
    palette.setColor(role.PlaceholderText, faint)
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faint)
    return palette


def _style_sheet(c: Colours, points: float) -> str:
    return f"""
        QLabel[role=brand] {{ font-size: {points * 2.8:.1f}pt; font-weight: 600; }}
        QLabel[role=title] {{ font-size: {points * 1.35:.1f}pt; font-weight: 600; }}
        QLabel[role=answer] {{ font-size: {points * 1.15:.1f}pt; font-weight: 600; }}
        QLabel[role=heading] {{ font-weight: 600; }}
        QLabel[role=small] {{ font-size: {points * _SMALL:.1f}pt; color: {c.muted}; }}
        QLabel[role=good] {{ color: {c.good}; }}
        QLabel[role|=badge] {{ font-size: {points * _SMALL:.1f}pt; font-weight: 600;
            border-radius: 4px; padding: 3px 6px; color: {c.on_accent}; background: {c.accent}; }}
        QLabel[role=badge-plain] {{ color: {c.accent}; background: {c.selection}; }}
        QLabel[role=badge-good] {{ background: {c.good}; }}
        QLabel[role=badge-warning] {{ background: {c.warning}; }}
        QFrame[role=card] {{ background: {c.base}; border: 1px solid {c.line};
            border-radius: 6px; }}
        QLabel[role=muted] {{ color: {c.muted}; }}
        QLabel[role=problem] {{ color: {c.problem}; }}
        QLabel[role=warning] {{ color: {c.warning}; }}
        QFrame[role=notice] {{ background: {c.notice}; border-radius: 5px; }}
        QLineEdit {{ border: 1px solid {c.line}; border-radius: 3px; padding: 3px;
            background: {c.base}; }}
        QPlainTextEdit {{ border: 1px solid {c.line}; border-radius: 3px; }}
        QLineEdit:disabled {{ background: {c.window}; }}
        QLineEdit:focus {{ border: 2px solid {c.accent}; padding: 2px; }}
        QLineEdit[role=problem] {{ border: 2px solid {c.problem}; padding: 2px; }}
        QPushButton {{ border: 1px solid {c.line}; border-radius: 4px; padding: 5px 12px;
            background: {c.base}; }}
        QPushButton:hover, QPushButton:checked {{ background: {c.selection}; }}
        QPushButton:focus {{ border: 2px solid {c.accent}; padding: 4px 11px; }}
        QPushButton:disabled {{ background: {c.window}; }}
        QPushButton[role=primary]:enabled, QPushButton:default:enabled {{
            background: {c.accent}; color: {c.on_accent}; border-color: {c.accent}; }}
        QPushButton[role=primary]:focus {{ border-color: {c.text}; }}
        QPushButton[role=link] {{ border: 0; padding: 1px 0; background: none; color: {c.accent}; }}
        QPushButton[role=link]:focus {{ text-decoration: underline; }}
        QPushButton::menu-indicator {{ width: 0; }}
        QToolButton[role=heading] {{ border: 0; font-weight: 600; padding: 2px 0; }}
        QToolButton[role=heading]:focus {{ color: {c.accent}; }}
        QCheckBox::indicator:unchecked {{ border: 1px solid {c.muted}; border-radius: 2px;
            background: {c.base}; }}
        QCheckBox::indicator:unchecked:disabled {{ border-color: {c.line}; }}
        QRadioButton::indicator {{ width: 12px; height: 12px; border: 1px solid {c.muted};
            border-radius: 7px; background: {c.base}; }}
        QRadioButton::indicator:checked {{ width: 6px; height: 6px; border: 4px solid {c.accent}; }}
        QRadioButton::indicator:disabled {{ border-color: {c.line}; }}
        QHeaderView {{ background: {c.base}; }}
        QHeaderView::section, QTableCornerButton::section {{ background: {c.window}; border: 0;
            border-bottom: 1px solid {c.line}; color: {c.muted}; padding: 2px 7px; }}
        QHeaderView::section:vertical {{ background: {c.base}; border: 0; color: {c.text}; }}
        QProgressBar {{ border: 1px solid {c.line}; border-radius: 3px; text-align: center; }}
        QProgressBar::chunk {{ background: {c.selection}; }}
    """
