"""The colours, settings and fonts that every figure shares."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.rcsetup import cycler
from matplotlib.text import Text

from contest_lib.messages import warn

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, YELLOW = "#E69F00", "#56B4E9", "#000000", "#F0E442"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, YELLOW)


@contextmanager
def style() -> Iterator[None]:
    """Apply the project's Matplotlib settings to figures built inside the block.

    Maths is not parsed, so that a user's label such as `$x_` stays text. Matplotlib's own
    logarithmic tick labels are maths: give a log axis a plain formatter.
    """
    with mpl.rc_context(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 10,
            "figure.constrained_layout.use": True,
            "figure.titlesize": 11,
            "font.size": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.3,
            "text.parse_math": False,
            "text.usetex": False,
        }
    ):
        yield


def with_fonts(figure: Figure) -> Figure:
    """Give a figure's text the installed fonts that its characters need, and return the figure.

    Matplotlib's own font has no Chinese or Japanese. Characters that no font has get one warning.
    """
    texts = figure.findobj(Text)
    characters = {one for text in texts for one in text.get_text() if one.isprintable()}
    usual = font_manager.findfont(font_manager.FontProperties())
    if not (missing := characters - _drawn_by(usual, characters)):
        return figure
    # Matplotlib's list of fonts is cached, so it lacks those that were installed since.
    known = {font.fname for font in font_manager.fontManager.ttflist}
    paths = sorted({*known, *font_manager.findSystemFonts()})
    drawn = {path: own for path in paths if (own := _drawn_by(path, missing))}
    for path in drawn.keys() - known:
        font_manager.fontManager.addfont(path)
    families = []
    for path in sorted(drawn, key=lambda path: (-len(drawn[path]), "serif" in path.lower())):
        if drawn[path] & missing:
            families.append(FT2Font(path).family_name)
            missing -= drawn[path]
    for text in texts:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    if missing:
        warn(
            f"No installed font has the characters {''.join(sorted(missing)[:10])}, so the figure "
            "shows boxes for them. Install a font that has them, such as Noto Sans CJK."
        )
        # Matplotlib would warn again for each character, whenever the figure is drawn.
        warnings.filterwarnings("ignore", f"Glyph ({'|'.join(str(ord(one)) for one in missing)}) ")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support .* natively")
    return figure


def _drawn_by(path: str, characters: set[str]) -> set[str]:
    """Return those of the characters that a font file can draw."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    # A last-resort font has a box for every character, and a bitmap font cannot be scaled.
    if not font.scalable or "lastresort" in font.family_name.lower().replace(" ", ""):
        return set()
    return {one for one in characters if font.get_char_index(ord(one))}
