"""Finding fonts on this machine for names that the chart's own font lacks."""

import contextlib
import logging
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from exactline.problems.errors import listed

_USUAL = "DejaVu Sans"


def use_fitting_fonts(figure: Figure) -> None:
    """Give each text of a figure fonts that have its letters, and warn of letters that no font has."""
    texts = figure.findobj(Text)
    letters = {ord(letter) for text in texts for letter in text.get_text() if letter.isprintable()}
    usual = _letters_of(font_manager.findfont(_USUAL))
    missing = letters - usual
    families = [_USUAL]
    candidates = _installed() if missing else []  # Listing the fonts is slow.
    for path in candidates:
        if found := missing & _letters_of(path):
            # Fonts that were installed after matplotlib made its list are not on it.
            font_manager.fontManager.addfont(path)
            families.append(font_manager.get_font(path).family_name)
            missing -= found
        if not missing:
            break
    for text in texts:
        if not usual.issuperset(map(ord, text.get_text().replace("\n", ""))):
            text.set_fontfamily(families)
    if missing:
        names = dict.fromkeys(t.get_text() for t in texts if missing & set(map(ord, t.get_text())))
        logging.getLogger("exactline").warning(
            f"No font on this machine has the letters of {listed(names, 3)}, so they show as boxes. "
            "Install one, such as Noto Sans for that script, or save as .svg or .html."
        )


def _installed() -> list[str]:
    """List the fonts' files, the plain sans-serif ones first. Colour emoji cannot be scaled."""
    paths = (path for path in font_manager.findSystemFonts() if "emoji" not in path.lower())
    return sorted(
        paths, key=lambda p: ("sans" not in p.lower(), "regular" not in p.lower(), len(p), p)
    )


@cache
def _letters_of(path: str) -> frozenset[int]:
    with contextlib.suppress(RuntimeError, OSError):
        font = font_manager.get_font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    return frozenset()
