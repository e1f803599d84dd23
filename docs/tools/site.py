"""`make docs`: the pages, the notebooks, a gallery and an API reference become a site in build/site.

The pages are copied to build/site-source under their own paths, and Sphinx builds from there. A warning or a
broken link fails the build.
"""

import json
import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from . import ROOT, TOOLS, algorithms, api, gallery, links

SOURCE, SITE = ROOT / "build/site-source", ROOT / "build/site"
PICTURES = (".gif", ".jpg", ".png", ".svg")
NUMBER = re.compile(r"(?<=\| )\d[^|\n]{0,17}(?= \|)")  # a short cell of a table, which must not wrap
# The order of the menu. A pattern takes the pages that no entry names, so that a new page appears by itself.
MENU = {
    "The replication": "docs/article docs/install docs/reproducing figures/gallery figures/README "
    "docs/glossary",
    "Manual": "docs/model data/README docs/method docs/verdicts docs/forks docs/calibration "
    "docs/theory docs/speed docs/*",
    "Notebooks": "notebooks/*",
    "Beyond the paper": "docs/extending docs/suite docs/planner docs/book-format docs/anneal",
    "The code": "api/index docs/architecture",
}


def _entry(page: str, path: Path) -> str:
    """A line of the menu. Other pages speak of a notebook by its number, and the article's title is long."""
    if path.suffix == ".ipynb":
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        text = next("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
        return f"{path.stem.partition('_')[0]}. {text.splitlines()[0].lstrip('# ')} <{page}>"
    return f"The article <{page}>" if page == "docs/article" else page


def menu(pages: dict[str, Path]) -> str:
    """The menu as hidden tables of contents, to go at the end of the first page."""
    unnamed = sorted(set(pages).difference(*map(str.split, MENU.values())))
    text = ""
    for caption, entries in MENU.items():
        listed = []
        for entry in entries.split():
            listed += [page for page in unnamed if Path(page).match(entry)] if "*" in entry else [entry]
        lines = "".join(f"{_entry(page, pages[page])}\n" for page in listed if page in pages)
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}```\n"
    return text


def gather() -> None:
    """Write all that Sphinx reads."""
    for path in links.files(ROOT, links.PAGE_ENDINGS + PICTURES):
        copy = SOURCE / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    written = {f"api/{module}.rst": api.page(module) for module in api.MODULES}
    written |= {
        "api/index.md": api.index(),
        "api/algorithms.md": algorithms.page(),
        "figures/gallery.md": gallery.page(),
    }
    (SOURCE / "api").mkdir()
    for name, text in written.items():
        (SOURCE / name).write_text(text, encoding="utf-8")

    paths = [*links.files(SOURCE), SOURCE / "api/index.md"]
    pages = {path.relative_to(SOURCE).with_suffix("").as_posix(): path for path in paths}
    contents, headings = menu(pages), gallery.table_headings()
    for page, path in pages.items():
        text = path.read_text(encoding="utf-8")
        if page == "README":
            text += contents
        elif page == "docs/article" and (ROOT / f"{page}.pdf").exists():
            text = text.replace("\n", "\n\nThis article is also available as a [PDF](article.pdf).\n", 1)
        elif path.suffix == ".md" and _entry(page, path) not in contents.splitlines():
            text = NUMBER.sub(r'<span class="number">\g<0></span>', text)
            heading = "" if text.startswith("# ") else headings.get(page, f"# {page}\n\n")
            text = f"---\norphan: true\n---\n{heading}{text}"  # a page outside the menu, such as a table
        path.write_text(text, encoding="utf-8")


def main() -> int:
    for folder in SOURCE, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    gather()
    options = ["--quiet", "--fail-on-warning", "--conf-dir", TOOLS, "--doctree-dir", SOURCE / ".doctrees"]
    status = build_main([str(word) for word in [*options, SOURCE, SITE]])
    if not (SITE / "README.html").exists():
        return status
    shutil.copyfile(SITE / "README.html", SITE / "index.html")
    faults = links.broken(SITE, sorted(SITE.rglob("*.html")))
    if status or faults:
        print(*faults, "error: the site has the faults above.", sep="\n", file=sys.stderr)
        return 1
    print(f"Open {(SITE / 'index.html').relative_to(ROOT)} in a browser.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
