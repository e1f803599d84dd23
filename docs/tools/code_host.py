"""A Sphinx extension that makes pages written for a code host work as they are.

Links stay relative, and each file keeps its path. A link to a page leads to its HTML; one to source code or a
folder leads to a page that shows it; any other file is copied into the site.
"""

import os
import re
import shutil
from collections.abc import Iterator
from functools import partial
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import find_lexer_class_for_filename
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

from . import ROOT, links

COPIED = (".csv", ".html", ".pdf", ".png", ".svg", ".tex", ".xlsx")  # the browser shows or saves these itself


def _add_anchors(app: Sphinx, document: nodes.document) -> None:
    """Give each heading the anchor that it has outside the site, as well as Sphinx's own."""
    sections = list(document.findall(nodes.section))
    notebook = document["source"].endswith(".ipynb")
    anchors = links.heading_anchors([section[0].astext() for section in sections], notebook)
    for section, anchor in zip(sections, anchors, strict=True):
        if anchor not in document.ids:
            section["ids"].append(anchor)


def _unquote_mathematics(app: Sphinx, document: nodes.document) -> None:
    """GitHub also writes a formula as $`x`$."""
    for formula in document.findall(nodes.math):
        formula[:] = [nodes.Text(formula.astext().strip("`"))]


def _relink(app: Sphinx, shown: set[Path], folder: Path, link: re.Match[str]) -> str:
    start, _, address = link.groups()
    url = urlsplit(address)
    target = (folder / unquote(url.path)).resolve()
    if url.scheme or not url.path or not (target.exists() and target.is_relative_to(ROOT)):
        return link[0]  # Sphinx's own, external, or broken: the check of the site will tell
    if (target / "README.md").exists():
        target /= "README.md"
    name = target.relative_to(ROOT)
    if target.suffix in links.PAGE_ENDINGS:
        name = name.with_suffix(".html")
    elif target.suffix in COPIED:
        (app.outdir / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(target, app.outdir / name)
    else:
        shown.add(target)
        name = Path(f"{name}.html")
    anchor = re.sub(r"^(L\d+)-L\d+$", r"\1", url.fragment)
    address = Path(os.path.relpath(ROOT / name, folder)).as_posix()
    return f"{start}{address}#{anchor}" if anchor else f"{start}{address}"


def _offer_notebook(app: Sphinx, page: str, template: str, context: dict[str, Any], document: Any) -> None:
    """Copy a notebook into the site, and link to it below the title of its page."""
    if (notebook := ROOT / f"{page}.ipynb").exists():
        (app.outdir / page).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(notebook, app.outdir / f"{page}.ipynb")
        link = f'<a href="{notebook.name}" download>Download this notebook</a>'
        offer = f"<p>{link}. To run it, you need the project installed.</p>"
        context["body"] = context["body"].replace("</h1>", f"</h1>{offer}", 1)


def _listing(path: Path) -> str:
    if path.is_dir():
        names = sorted(entry.name for entry in path.iterdir() if not entry.name.startswith((".", "__pyc")))
        items = [f'<li><a href="{path.name}/{escape(name)}">{escape(name)}</a></li>' for name in names]
        return f"<ul>{''.join(items)}</ul>"
    lexer = (find_lexer_class_for_filename(path.name) or TextLexer)(stripnl=False)
    formatter = HtmlFormatter(linenos="inline", linespans="L", cssclass="highlight source")
    return highlight(path.read_text(encoding="utf-8"), lexer, formatter).replace('id="L-', 'id="L')


def setup(app: Sphinx) -> None:
    shown: set[Path] = set()  # the source files and folders that pages link to

    def relink(app: Sphinx, page: str, template: str, context: dict[str, Any], document: Any) -> None:
        if "body" in context:
            folder = (ROOT / page).parent
            context["body"] = links.ADDRESS.sub(partial(_relink, app, shown, folder), context["body"])

    def listings(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
        done: set[Path] = set()
        while waiting := sorted(shown - done):  # a folder's listing links to more
            for path in waiting:
                name = path.relative_to(ROOT).as_posix()
                yield name, {"title": name, "body": f"<h1>{name}</h1>{_listing(path)}"}, "page.html"
            done.update(waiting)

    app.connect("doctree-read", _add_anchors)
    app.connect("doctree-read", _unquote_mathematics)
    app.connect("html-page-context", relink, priority=100)
    app.connect("html-page-context", _offer_notebook, priority=200)  # its link must not lead to the HTML
    app.connect("html-collect-pages", listings)
