"""Every link of the pages and notebooks leads somewhere. `make docs` checks the built site likewise."""

import json

import pytest

from docs.tools import ROOT, links


def test_the_pages_and_notebooks_have_no_broken_link():
    pages = links.files(ROOT)
    assert {ROOT / "README.md", ROOT / "figures/README.md", ROOT / "notebooks/01_tutorial.ipynb"} < set(pages)
    assert links.broken(ROOT, pages) == []


def notebook(text, output=""):
    cells = [
        {"cell_type": "markdown", "source": [text]},
        {"cell_type": "code", "source": ["# A comment"], "outputs": [{"data": {"text/markdown": [output]}}]},
    ]
    return json.dumps({"cells": cells})


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.md", "[x](page.md#2-whats-f_eff) [x](page.md#again-1) [x](#own) [x](.)\n# Own", ""),
        ("a.md", "[x](book.ipynb#One-Run) [x](code.py#L1-L2) [x](https://example.org/#x)", ""),
        ("a.md", "`[x](gone.md)` $a[i](x)$\n```\n[x](gone.md)\n```", ""),
        ("a.md", "| a |\n| - |\n| [x](gone.md) |", "gone.md does not exist"),
        ("a.md", "![x][y]\n\n[y]: gone.png", "gone.png does not exist"),
        ("a.md", "[x](..)", ".. does not exist"),
        ("a.md", "[x](page.md#comment)", "page.md#comment has no such anchor"),
        ("a.md", "[x](book.ipynb#one-run)", "book.ipynb#one-run has no such anchor"),
        ("a.md", "[x](code.py#L3)", "code.py#L3 has no such anchor"),
        ("a.ipynb", notebook("[x](gone.md)"), "gone.md does not exist"),
        ("a.ipynb", notebook("", "[x](#A-comment)"), "#A-comment has no such anchor"),
        (
            "a.ipynb",
            notebook("[x](page.md#again)"),
            'page.md#again does not land in JupyterLab: put <a id="again"></a> above the heading',
        ),
        ("a.html", '<p id="x"><a class="y" href="#x"><a href="#y">', "#y has no such anchor"),
        ("a.html", '<script src="//example.org/a.js">', "//example.org/a.js needs a network"),
    ],
)
def test_a_broken_link_is_found_and_a_sound_one_is_not(tmp_path, name, text, fault):
    (tmp_path / "page.md").write_text("# 2. What's `f_eff`?\n## Again\n## Again\n```sh\n# comment\n```")
    (tmp_path / "book.ipynb").write_text(notebook("## One Run"))
    (tmp_path / "code.py").write_text("a = 1\nb = 2\n")
    (tmp_path / name).write_text(text)
    assert links.broken(tmp_path, [tmp_path / name]) == ([f"{name}: {fault}"] if fault else [])
