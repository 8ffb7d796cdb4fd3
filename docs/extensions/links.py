"""Links that differ between the repository and the site."""

from itertools import chain
from pathlib import Path

from docutils import nodes
from reference import PAGES
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx


def _link_names(app: Sphinx, tree: nodes.document) -> None:
    """`baseline_test` or `contest baseline`, written as code, leads to its own page."""
    page = app.env.docname
    for code in list(tree.findall(nodes.literal)):
        target = PAGES.get(code.astext().removeprefix("ct."))
        if target and target != f"/{page}" and isinstance(code.parent, nodes.paragraph):
            link = pending_xref(
                "", code.deepcopy(), refdomain="std", reftype="doc", reftarget=target
            )
            link.attributes |= {"refdoc": page, "refexplicit": True, "refwarn": True}
            code.replace_self(link)


def _unlink_folders(app: Sphinx, tree: nodes.document) -> None:
    """The site has no folders to browse. A link to a file becomes a download by itself."""
    here = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(tree.findall(pending_xref)):
        # A page that the contents name may not be written yet. tests/test_docs.py reports those.
        target = here / link["reftarget"].partition("#")[0]
        awaited = target.stem in chain(*app.config.contents.values()) and not target.exists()
        if link["reftype"] == "myst" and (awaited or (here / link["reftarget"]).is_dir()):
            link.replace_self(link.children)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _link_names)
    app.connect("doctree-read", _unlink_folders)
