"""Links that differ between the repository and the site."""

from pathlib import Path

from docutils import nodes
from reference import PAGES
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx


def _link_names(app: Sphinx, tree: nodes.document, page: str) -> None:
    """`baseline_test` or `contest baseline`, written as code, leads to its own page."""
    for code in list(tree.findall(nodes.literal)):
        target = PAGES.get(code.astext(), page)
        if target != page and isinstance(code.parent, nodes.paragraph):
            address = app.builder.get_relative_uri(page, target)
            link = nodes.reference("", "", code.deepcopy(), internal=True, refuri=address)
            code.parent.replace(code, link)


def _unlink_folders(app: Sphinx, tree: nodes.document) -> None:
    """The site has no folders to browse. A link to a file becomes a download by itself."""
    here = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(tree.findall(pending_xref)):
        if link["reftype"] == "myst" and (here / link["reftarget"]).is_dir():
            link.replace_self(link.children)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _unlink_folders)
    app.connect("doctree-resolved", _link_names)
