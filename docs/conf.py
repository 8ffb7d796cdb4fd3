"""The site, built by `make docs`. Its source is the project's root, so links are GitHub's."""

import sys
from pathlib import Path

from pygments.lexers import PythonLexer
from sphinx.application import Sphinx

from contest_lib.version import __version__

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "contest"
release = __version__
copyright = "the contest developers, under the MIT licence"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "contents",
    "links",
    "reference",
    "tutorials",
]
root_doc = "docs/index"
include_patterns = ["*.md", "config/README.md", "docs/**"]

contents = {
    "Start": ["/README", "glossary"],
    "Tutorials": [
        "tutorials/cluster",
        "tutorials/response",
        "tutorials/conditions",
        "tutorials/replicates",
        "tutorials/power",
        "tutorials/benchmark",
    ],
    "Your data": [
        "spike-trains",
        "genomes",
        "case-counts",
        "input",
        "findings",
        "estimated-null",
        "choosing",
    ],
    "Evidence": [
        "neurons-study",
        "replicates-study",
        "reproduction",
        "applications",
        "performance",
    ],
    "Studies": ["power", "study", "/config/README", "cluster", "extending"],
    "Reference": ["library", "command-line", "method"],
    "Project": ["/CHANGELOG", "/CONTRIBUTING", "architecture"],
}

myst_heading_anchors = 4
myst_enable_extensions = ["deflist"]
# Dashes only: the quotes in a docstring are Python's.
smartquotes_action = "D"
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_param = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"contest {release}"
html_show_sourcelink = False
html_copy_source = False
html_use_index = False
html_domain_indices = False
templates_path = ["theme/templates"]
html_static_path = ["theme/static"]
html_css_files = ["contest.css"]
html_additional_pages = {"index": "to-first-page.html"}
html_sidebars = {"**": ["whole-contents"]}
html_theme_options = {
    "navbar_center": [],
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": ["copyright"],
    "footer_end": [],
}


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
