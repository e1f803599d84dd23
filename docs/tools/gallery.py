"""The site's gallery and its pages of tables, with the captions that the studies give their outputs."""

import os
import re
from pathlib import Path

from dcc_lab.driver.studies import manifests

from . import ROOT

FIGURES = ROOT / "figures"
OPENING = """# Gallery

These are all the figures that the studies draw. Select one to see it at full size.
[The guide to the outputs](README.md) also lists the tables, and the command that builds each output.
"""


def _links(file: Path, notebook: str, page: Path) -> str:
    """Links from a page's folder to an output's other files, and to the notebook that draws it."""
    targets = {kind: file.with_suffix(f".{kind.lower()}") for kind in ("PDF", "TeX", "CSV")}
    if drawn_by := next(ROOT.glob(f"notebooks/{notebook}_*.ipynb"), None):
        targets["Notebook"] = drawn_by
    places = {name: Path(os.path.relpath(path, page)) for name, path in targets.items() if path.exists()}
    return " · ".join(f"[{name}]({place.as_posix()})" for name, place in places.items())


def table_headings() -> dict[str, str]:
    """The Markdown that goes above each table, by the name of its page."""
    headings = {}
    for manifest in manifests():
        for output in manifest.outputs:
            file = FIGURES / manifest.subfolder / f"{output.stem}.md"
            caption, more = output.caption.removesuffix("."), _links(file, output.notebook, file.parent)
            page = file.relative_to(ROOT).with_suffix("").as_posix()
            if re.fullmatch(r"Table \d+", output.label):  # a number alone is no title
                headings[page] = f"# {output.label}. {caption}\n\n{more}\n\n"
            else:
                headings[page] = f"# {output.label}\n\n{caption}.\n\n{more}\n\n"
    return headings


def _card(picture: Path, label: str, caption: str = "", notebook: str = "") -> str:
    name = picture.relative_to(FIGURES).with_suffix("").as_posix()
    image = f'<a href="{name}.png"><img src="{name}.png" alt="{label}" loading="lazy"></a>'
    return (
        f"<figure>\n{image}\n\n**{label}.** {caption}\n\n{_links(picture, notebook, FIGURES)}\n\n</figure>\n"
    )


def page() -> str:
    """The gallery in Markdown, as a page in figures/."""
    left, sections = set(FIGURES.rglob("[!.]*.png")), {}
    for manifest in manifests():
        outputs = {FIGURES / manifest.subfolder / f"{output.stem}.png": output for output in manifest.outputs}
        sections[manifest.title] = [
            _card(picture, output.label, output.caption, output.notebook)
            for picture, output in outputs.items()
            if picture in left
        ]
        left -= outputs.keys()
    sections["Other figures"] = [
        _card(picture, picture.relative_to(FIGURES).as_posix()) for picture in sorted(left)
    ]
    return OPENING + "".join(
        f'\n## {title}\n\n<div class="gallery">\n{"".join(cards)}</div>\n'
        for title, cards in sections.items()
        if cards
    )
