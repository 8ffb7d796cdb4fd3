"""Labels in scripts that Matplotlib's own font lacks."""

import io
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import contest_lib as ct


@pytest.fixture
def installed(monkeypatch):
    """The system's fonts, as a list that begins empty."""
    paths = []
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    return paths


def write_font(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "triangle"])
    font.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    font.setupGlyf(dict.fromkeys([".notdef", "triangle"], pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys([".notdef", "triangle"], (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def drawn(name):
    """The figure, and the warnings from drawing and saving it."""
    result = ct.homogeneity_test([1, 4, 7], window=2, domain=(0, 9), procedures="wbh", name=name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = result.plot()
        figure.savefig(io.BytesIO(), format="png", dpi=40)
    return figure, [str(one.message) for one in caught]


def test_an_installed_font_is_used_even_if_matplotlib_has_not_listed_it(installed, tmp_path):
    installed.append(write_font(tmp_path / "triangles.ttf", "東京"))
    figure, messages = drawn("東京")
    assert not messages
    assert figure.texts[0].get_fontfamily()[-1] == "Triangles"


def test_without_a_font_there_is_one_warning(installed):
    (message,) = drawn("東京の件数")[1]
    assert "No installed font" in message
