"""Finding broken links and anchors, in the pages as a code host shows them and in the built site."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from html import unescape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import mistune

PAGE_ENDINGS = (".md", ".ipynb")
FOLDERS = ("benchmarks", "data", "docs", "figures", "notebooks")
# The address in an HTML tag, with what comes before it and the tag's name.
ADDRESS = re.compile(r'(<(\w+)\s(?:[^<>]*?\s)?(?:href|src)=")([^"]*)')

_to_html = mistune.create_markdown(escape=False, plugins=["table", "math"])


class Page(NamedTuple):
    addresses: list[tuple[str, str]]  # each with the name of its tag
    anchors: set[str]
    explicit: set[str]  # those written as an id, which JupyterLab finds too


def files(root: Path, endings: tuple[str, ...] = PAGE_ENDINGS) -> list[Path]:
    """The project's pages and notebooks, or its files with other endings. Hidden ones are left out."""
    found = [*root.iterdir(), *(path for folder in FOLDERS for path in (root / folder).rglob("*"))]
    visible = [path for path in found if "/." not in f"/{path.relative_to(root).as_posix()}"]
    return sorted(path for path in visible if path.suffix in endings)


def heading_anchors(headings: list[str], notebook: bool) -> list[str]:
    """The anchors that Jupyter gives to a notebook's headings, or GitHub to those of a Markdown page."""
    if notebook:
        return [heading.replace(" ", "-") for heading in headings]
    seen: Counter[str] = Counter()
    anchors = []
    for heading in headings:
        anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        anchors.append(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors


def _notebook_html(text: str) -> Iterator[str]:
    for cell in json.loads(text)["cells"]:
        if cell["cell_type"] == "markdown":
            yield str(_to_html("".join(cell["source"])))
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            yield str(_to_html("".join(data.get("text/markdown", "")))) + "".join(data.get("text/html", ""))


def _read(path: Path) -> Page:
    text = path.read_text(encoding="utf-8")
    if path.suffix not in (*PAGE_ENDINGS, ".html"):
        return Page([], {f"L{line + 1}" for line in range(len(text.splitlines()))}, set())
    anchors = set()
    if path.suffix != ".html":
        notebook = path.suffix == ".ipynb"
        text = "".join(_notebook_html(text)) if notebook else str(_to_html(text))
        headings = re.findall(r"<h\d>(.*?)</h\d>", text)
        anchors = set(heading_anchors([unescape(re.sub("<.*?>", "", one)) for one in headings], notebook))
    explicit = set(map(unescape, re.findall(r'\s(?:id|name)="([^"]+)"', text)))
    addresses = [(tag, unescape(address)) for _, tag, address in ADDRESS.findall(text)]
    return Page(addresses, anchors | explicit, explicit)


def broken(root: Path, pages: list[Path]) -> list[str]:
    """Each link of these pages that leads nowhere within root, and each part that would need a network."""
    read, faults = cache(_read), []
    locate = cache(lambda folder, path: (folder / unquote(path)).resolve())
    root = root.resolve()
    for page in map(Path.resolve, pages):
        for tag, address in read(page).addresses:
            url = urlsplit(address)
            target = locate(page.parent, url.path) if url.path else page
            anchor = re.sub(r"^L\d+-(L\d+)$", r"\1", unquote(url.fragment))  # of a range of lines, the last
            if url.scheme or url.netloc:
                fault = "needs a network" if url.netloc and tag != "a" else ""
            elif not (target.exists() and target.is_relative_to(root)):
                fault = "does not exist"
            elif anchor and target.is_file() and target.suffix != ".pdf":
                fault = "" if anchor in read(target).anchors else "has no such anchor"
                from_lab = (page.suffix, target.suffix) == (".ipynb", ".md")
                if from_lab and not fault and anchor not in read(target).explicit:
                    fault = f'does not land in JupyterLab: put <a id="{anchor}"></a> above the heading'
            else:
                fault = ""
            if fault:
                faults.append(f"{page.relative_to(root).as_posix()}: {address} {fault}")
    return faults
