"""Sphinx's settings for `make docs`.

The source folder is the repository's root and the README is the first page, so that every link
works both in the repository and on the site.
"""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import moonpfd

project = "moonpfd"
copyright = "The moonpfd authors"
release = moonpfd.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = [".*", "target", "docs/_templates"]
templates_path = [str(Path(__file__).with_name("_templates"))]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
# Quotes and dashes stay as they are, since a reader copies them into a file or a command.
smartquotes = False

default_role = "py:obj"
# The docstrings give each type in words.
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"moonpfd {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_math_renderer = "mathml"


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's navigation from the README's tables of pages."""
    if page != root_doc:
        return
    for part in source[0].partition("\n## Manual\n")[2].split("\n### ")[1:]:
        caption = part.partition("\n")[0]
        pages = re.findall(r"^\| \[.*?\]\((.*?)\)", part, re.MULTILINE)
        source[0] += "\n".join(
            ["\n```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```"]
        )


def hide_constructors_of_results(
    app: Sphinx, what: str, name: str, item: object, *_: object
) -> tuple[str, None] | None:
    """Show no arguments for a class that users get and do not build."""
    if what == "class" and "Parameters\n" not in (item.__doc__ or ""):
        return "", None
    return None


def write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Write a formula for the browser to typeset, so that the site needs no network."""
    if isinstance(node, nodes.math_block):
        translator.body.append(f"<div class='math'>{convert(node.astext(), display='block')}</div>")
    else:
        translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Register the above with Sphinx."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-signature", hide_constructors_of_results, priority=400)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
