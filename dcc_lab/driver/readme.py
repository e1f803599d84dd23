"""The parts of the README and the docs that are generated from figures/, so that they cannot drift.

A page marks a whole block with comments, and a single number as <span data-value="name">12%</span>.
"""

import re
import sys
from pathlib import Path

from dcc_lab.article import tables, values
from dcc_lab.driver.studies import manifests
from dcc_lab.engine import Block
from dcc_lab.engine.places import FIGURES, ROOT

__all__ = ["pages", "refreshed"]

PATH = ROOT / "README.md"
BLOCK = re.compile(r"(<!-- generated: (.*?) -->\n)(?s:.*?)(<!-- end: \2 -->)")
VALUE = re.compile(r'(<span data-value="([^"]*)">)(?s:(?!data-value=).)*?(</span>)')
MARK = re.compile("<!-- generated:|data-value=")


def _blocks() -> list[Block]:
    of_article = tables.BLOCKS if (ROOT / tables.ARTICLE).exists() else ()
    return [*(block for manifest in manifests() for block in manifest.blocks), *of_article]


def pages() -> list[Path]:
    """Every page that has a generated block or number."""
    marked = (page for page in ROOT.glob("docs/[!.]*.md") if MARK.search(page.read_text(encoding="utf-8")))
    return sorted({PATH, *marked, *(ROOT / block.page for block in _blocks())})


def filled(page: Path) -> str:
    """The page, with its numbers as figures/ has them. Whatever cannot be filled in is an error."""
    text = page.read_text(encoding="utf-8")
    blocks = {block.name: block for block in _blocks() if ROOT / block.page == page}
    if unmatched := blocks.keys() ^ {found[2] for found in BLOCK.finditer(text)}:
        raise ValueError(f"{page.name} and the studies' manifests disagree on the block {min(unmatched)!r}")
    if len(MARK.findall(text)) != len(BLOCK.findall(text)) + len(VALUE.findall(text)):
        raise ValueError(f"{page.name} has a generated block or number that is not marked in the usual way")
    text = BLOCK.sub(lambda found: found[1] + blocks[found[2]].text(FIGURES) + found[3], text)
    known = values.every(FIGURES) if VALUE.search(text) else {}
    if unknown := {found[2] for found in VALUE.finditer(text)} - known.keys():
        raise ValueError(f"{page.name} asks for {min(unknown)!r}, which dcc_lab.article.values lacks")
    return VALUE.sub(lambda found: found[1] + known[found[2]] + found[3], text)


def refreshed(page: Path = PATH) -> str:
    """The page, with its numbers as figures/ has them. One that quotes a missing file stays as it is."""
    try:
        return filled(page)
    except FileNotFoundError as error:
        print(f"{page.name} keeps its old numbers, since {error.filename} is missing.", file=sys.stderr)
        return page.read_text(encoding="utf-8")
