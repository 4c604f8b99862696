"""The workbook's look."""

from __future__ import annotations

from typing import Any

from xldebt.plots import PALETTE
from xldebt_workbook.layout.parts import GENERAL, INPUT_FILL, INPUT_INK

NAVY, GREY, RULE, WARNING = "#1F3552", "#595959", "#D9D9D9", "#B34700"
INPUT_LOOK = {"font_color": INPUT_INK, "bg_color": INPUT_FILL, "border": 1, "border_color": RULE}
HEADER_LOOK = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
# Charts with more series than the palette has colours go on with paler ones.
COLOURS = (*PALETTE, "#A9D3F0", "#F5C4A0", "#9FDCC8", "#E8C9DB")
TOTAL_LOOK = {"bold": True, "top": 1, "top_color": GREY}
TABS = {"main": NAVY, "optional": "#009E73", "data": "#B5B5B5", "hidden": "#B5B5B5"}

ROW = 20  # pixels
HEIGHTS = {"title": 36, "verdict": 28, "heading": 30, "subheading": 22}

_LOOKS: dict[str, dict[str, Any]] = {
    "text": {},
    "title": {"bold": True, "font_size": 18, "font_color": NAVY},
    "verdict": {"bold": True, "font_size": 14, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 13, "font_color": NAVY, "valign": "bottom"},
    "subheading": {"bold": True, "font_size": 12, "font_color": NAVY, "valign": "bottom"},
    "lead": {"font_size": 12},
    "link": {"font_color": PALETTE[0], "underline": 1},
    "small link": {"font_color": PALETTE[0], "underline": 1, "font_size": 8},
    "note": {"font_color": GREY, "font_size": 10},
    "hint": {"font_color": GREY, "font_size": 8, "text_wrap": True, "valign": "bottom"},
    "status": {"font_color": GREY, "italic": True},
    "header": HEADER_LOOK | {"text_wrap": True},
    "spare header": {"bold": True, "text_wrap": True},
    "figure": {"bold": True, "font_size": 12},
    "code": {"bold": True, "font_color": NAVY, "font_size": 10},
    "wrapped": {"text_wrap": True},
    "input": INPUT_LOOK,
    "input text": INPUT_LOOK | {"text_wrap": True},
    "input label": INPUT_LOOK | {"bold": True, "text_wrap": True},
}


class Styles:
    """XlsxWriter's cell formats, each made once."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, look: str = "text", shown_as: str = GENERAL, align: str = "left", indent: int = 0) -> Any:
        key = look, shown_as, align, indent
        if key not in self._made:
            properties = {"num_format": shown_as, "align": align, "indent": indent, "valign": "vcenter"}
            self._made[key] = self._book.add_format(properties | _LOOKS[look])
        return self._made[key]

    def conditional(self, look: dict[str, Any]) -> Any:
        """The format for a conditional rule."""
        key = tuple(look.items())
        if key not in self._made:
            self._made[key] = self._book.add_format(look)
        return self._made[key]
