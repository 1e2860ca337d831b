"""The manual as a site, which `make docs` builds from the top folder of the project.

The pages are plain Markdown with relative links, so the site is built from the files where they
are. The README is its first page, and the README's lists of pages are its navigation.
"""

import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

import cotail

project = "cotail"
release = cotail.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/**", "examples/*.ipynb"]
exclude_patterns = [".*", "target", "copula-core", "copula-py", "python", "tests"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_execution_timeout = 120
# It holds progress bars, and warnings with the paths of the machine that built the site.
nb_output_stderr = "remove"

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
default_role = "literal"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"cotail {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False


def add_navigation(app, docname, source):
    """Gives the README a table of contents for each list of pages under its "Manual"."""
    if docname == root_doc:
        for part in source[0].partition("\n## Manual\n")[2].split("\n### ")[1:]:
            links = re.findall(r"^\| \[(.+?)\]\((.+?)\.(?:md|rst|ipynb)\)", part, re.MULTILINE)
            entries = "".join(f"{title} <{page}>\n" for title, page in links)
            caption = part.partition("\n")[0]
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def write_inline_formula(writer, node):
    """Writes MathML, which browsers draw with no script, and so with no network."""
    writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def write_block_formula(writer, node):
    """The same, on a line of its own."""
    writer.body.append(f'<div class="formula">{convert(node.astext(), display="block")}</div>')
    raise nodes.SkipNode


def resolve_short_names(app, env, node, text):
    """Lets any docstring refer to `Model`, or to a method that a family inherits, by name alone."""
    if node.get("refdomain") != "py":
        return None
    kind, domain = node["reftype"], env.get_domain("py")
    for target in (f"{scope}.{node['reftarget']}" for scope in ("cotail", "cotail.Copula")):
        if target in domain.objects:
            return domain.resolve_xref(env, node["refdoc"], app.builder, kind, target, node, text)
    return None


def require_a_picture(app, doctree):
    """Warns of a notebook that ran without drawing."""
    name = app.env.docname
    if name.startswith("examples/") and not any(doctree.findall(nodes.image)):
        logging.getLogger(__name__).warning("the notebook draws no picture", location=name)


def finish(app, error):
    """Makes the README the index, and warns of any page that would load from the network."""
    if error is not None:
        return
    site = Path(app.outdir)
    shutil.copyfile(site / f"{root_doc}.html", site / "index.html")
    remote = re.compile(r"""(?:\bsrc=|<link [^>]*\bhref=|url\(|@import )["']?(?:https?:)?//""")
    for path in [*site.rglob("*.html"), *site.rglob("*.css")]:
        if remote.search(path.read_text(encoding="utf-8")):
            logging.getLogger(__name__).warning("%s loads something from the network", path)


def setup(app):
    """Registers the functions above."""
    app.add_html_math_renderer("mathml", (write_inline_formula, None), (write_block_formula, None))
    app.connect("source-read", add_navigation)
    app.connect("missing-reference", resolve_short_names)
    app.connect("doctree-read", require_a_picture)
    app.connect("build-finished", finish)
