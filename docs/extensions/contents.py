"""The sidebar, from `contents` in conf.py, so that no page needs markup that GitHub cannot show."""

import posixpath

from sphinx.application import Sphinx


def toctree(entries: list[str], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "", "```{toctree}", *options, "", *entries, "```", ""])


def _add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """A page that is not listed gets Sphinx's own warning."""
    if page != app.config.root_doc:
        return
    for caption, names in app.config.contents.items():
        paths = [posixpath.join("/docs", name) for name in names]
        entries = [f"Install <{path}>" if path == "/README" else path for path in paths]
        source[0] += toctree(entries, caption)


def setup(app: Sphinx) -> None:
    app.add_config_value("contents", {}, "env")
    app.connect("source-read", _add_contents)
