"""`make lab` and notebook 12 in a real JupyterLab, on a server of the test's own, in headless Chromium."""

import json
import os
import shutil
import subprocess
import sys
import time

import cells
import nbformat
import pytest

ROOT = cells.NOTEBOOKS.parent
NOTEBOOK = cells.NOTEBOOKS / "12_explore.ipynb"
SMALL_BUDGETS = """
from dcc_lab.teaching import ranking, views
ranking.EVALUATIONS, views.EVALUATIONS, views.CYCLES = 3_000, 30_000, 8
"""
PATIENCE = 240  # seconds: a busy machine may have the simulator to compile


def test_the_committed_notebook_has_still_pictures_and_no_widgets():
    views = [cell for cell in nbformat.read(NOTEBOOK, 4).cells if cell.source.startswith("explore.")]
    assert len(views) == 4
    for picture, remark in (cell.outputs for cell in views):
        assert "image/png" in picture.data and "text/markdown" in remark.data
    assert "vnd.jupyter.widget" not in NOTEBOOK.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of what the student opens, with smaller budgets in notebook 12."""
    folder = tmp_path_factory.mktemp("a checkout")
    for name in "notebooks", "docs", "dcc_lab/teaching/lab":
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "dcc_core.py", folder)
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells[1].source += SMALL_BUDGETS
    nbformat.write(notebook, folder / "notebooks" / NOTEBOOK.name)
    return folder


def lab_command():
    """What `make lab` would run, with this Python and on a free local port."""
    options = "--no-browser --ip=127.0.0.1 --port=0 --expose-app-in-browser"
    options += " --LabApp.extension_manager=readonly --ServerApp.jpserver_extensions=jupyter_lsp=False"
    words = ["make", "--dry-run", "--silent", "--old-file=.venv/installed-paper", "lab", f"OPTIONS={options}"]
    recipe = subprocess.check_output([*words, f'RUN_PYTHON="{sys.executable}"'], cwd=ROOT, text=True)
    return ["sh", "-c", f"exec env {recipe}"]


@pytest.fixture(scope="module")
def lab(browser, checkout, tmp_path_factory):
    """The page at which `make lab` lands. The server keeps its own files in a temporary folder."""
    if sys.platform == "win32" or not shutil.which("make"):
        pytest.skip("it needs make")
    home = tmp_path_factory.mktemp("jupyter")
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"windowingMode": "none"}))  # or cells out of sight are not drawn
    environment = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")}
    for folder in "config", "data", "runtime":
        environment[f"JUPYTER_{folder.upper()}_DIR"] = str(home / folder)
    environment |= {"IPYTHONDIR": str(home / "ipython"), "PYTHONPATH": str(ROOT)}
    with subprocess.Popen(lab_command(), cwd=checkout, env=environment) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not any(home.glob("runtime/jpserver-*.html")):  # written after the .json
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.1)
            address = json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())
            page = browser.new_page(viewport={"width": 1100, "height": 1000})
            page.set_default_timeout(1000 * PATIENCE)
            page.goto(f"{address['url']}?token={address['token']}")
            yield page
            page.close()
        finally:
            server.terminate()  # it stops its kernel first


def command(page, name):
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)


def open_notebook(page, name):
    page.locator(".jp-DirListing-item", has_text=name).dblclick()
    page.locator(".lm-TabBar-tab.jp-mod-current", has_text=name).wait_for()
    page.get_by_text("| Idle").wait_for()


def test_the_student_lands_among_the_notebooks_and_their_links_reach_docs_and_source(lab):
    open_notebook(lab, NOTEBOOK.name)
    lab.get_by_role("link", name="glossary", exact=True).click()
    page = lab.locator(".jp-MarkdownViewer")
    page.get_by_role("heading", name="Glossary").wait_for()  # rendered, not as Markdown's source
    page.get_by_role("link", name="dcc_core.py").click()
    lab.locator(".jp-FileEditor").get_by_text("DCC/IDVCA for robust order scheduling").wait_for()


def view(page, name):
    return page.locator(".jp-CodeCell", has_text=f"explore.{name}(")


def slide(cell, name, key):
    cell.locator(".widget-slider", has=cell.page.get_by_text(name, exact=True)).get_by_role("slider").press(
        key
    )


MOVES = [
    ("cycles", lambda cell: slide(cell, "cycle", "ArrowRight"), "Cycle 7"),
    ("plans", lambda cell: slide(cell, "schedule", "Home"), "Schedule 1"),
    ("noise", lambda cell: slide(cell, "eta", "ArrowLeft"), "gamma = 0.3, eta = 3, H = 10."),
    (
        "forks",
        lambda cell: cell.locator("select").select_option(label="Ties in W are broken at random"),
        "The open choice is how variables of equal W are ordered.",
    ),
]


def test_each_view_follows_its_controls_and_saves_as_a_picture(lab, checkout):
    open_notebook(lab, NOTEBOOK.name)
    assert lab.locator(".jp-OutputArea img").count() == 4  # before anything has run
    command(lab, "notebook:run-all-cells")
    for name, move, heading in MOVES:
        cell = view(lab, name)
        cell.locator(".jupyter-widgets").first.wait_for()  # so that the picture is this run's
        before = cell.locator("img").get_attribute("src")
        move(cell)
        cell.locator("strong").get_by_text(heading, exact=True).wait_for()
        assert cell.locator("img").get_attribute("src") != before  # and there is still only one
    assert not lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()

    command(lab, "docmanager:save")
    saved = nbformat.read(checkout / "notebooks" / NOTEBOOK.name, 4)
    assert "widgets" not in saved.metadata
    views = [cell for cell in saved.cells if cell.source.startswith("explore.")]
    for cell, (_, _, heading) in zip(views, MOVES, strict=True):
        picture, remark = cell.outputs[-2:]
        assert "image/png" in picture.data and heading in remark.data["text/markdown"]


def test_a_link_to_a_section_lands_on_it(lab):
    lab.locator(".jp-DirListing-item", has_text=NOTEBOOK.name).dblclick()
    lab.get_by_role("link", name="The theory page").click()
    heading = lab.locator(".jp-MarkdownViewer").get_by_role("heading", name="Classes fed back by rank")
    lab.wait_for_function(
        "h => h.getBoundingClientRect().top < innerHeight / 4", arg=heading.element_handle(), timeout=60_000
    )
