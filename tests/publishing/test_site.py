"""The site has its generated pages, and works in a browser without a network."""

import doctest

import pytest

import dcc_core
from docs.tools import ROOT, algorithms, gallery

SITE = ROOT / "build/site"


def test_each_algorithm_has_an_entry_with_its_own_settings_and_an_example_that_runs():
    page = algorithms.page()
    entries = dict(zip(dcc_core.ALGORITHMS, page.split("\n## ")[1:], strict=True))
    assert [name for name, text in entries.items() if "`dvc_members=4`" in text] == ["cnsde-dvc"]
    assert [name for name, text in entries.items() if "`exponent=1.2`" in text] == ["dcc-idvca"]
    examples = doctest.DocTestParser().get_doctest(page.replace("\n```", "\n"), {}, "page", None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, 3 + len(entries))


def test_each_page_of_a_table_has_a_title():
    tables = {path.relative_to(ROOT).with_suffix("").as_posix() for path in ROOT.glob("figures/**/*.tex")}
    assert tables <= gallery.table_headings().keys()


@pytest.mark.skipif(not (SITE / "index.html").exists(), reason="`make docs` builds the site that this needs")
def test_search_and_mathematics_work_offline_on_a_phone(browser):
    page = browser.new_page(viewport={"width": 390, "height": 800}, offline=True)
    page.goto((SITE / "search.html").as_uri() + "?q=idvca")
    page.wait_for_selector('#search-results a[href="api/dcc_core.html#dcc_core.idvca"]')
    pages = [path for path in sorted(SITE.glob("docs/*.html")) if b'class="math ' in path.read_bytes()]
    for path in pages:
        page.goto(path.as_uri())
        page.wait_for_selector("mjx-math")
        page.evaluate("MathJax.startup.promise")
        assert page.locator("mjx-merror").count() == 0, path.name
        assert page.evaluate("document.documentElement.scrollWidth") == 390, path.name
