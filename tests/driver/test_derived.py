"""Comparing a saved table or figure with the one that is drawn again."""

import json
import os
import re
import shutil

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

from dcc_lab.driver import derived, readme
from dcc_lab.driver.command import main
from dcc_lab.driver.derived import file_difference
from dcc_lab.driver.provenance import FORMAT
from dcc_lab.engine.places import ROOT
from docs.tools import checksums

TEXT = "method,hv\nnsga2,0.9123456789\n"


@pytest.mark.parametrize(
    ("ending", "saved", "said"),
    [
        ("csv", TEXT.replace("\n", "\r\n"), ""),
        ("md", "\ufeff" + TEXT.replace("\n", "\r\n"), ""),
        ("csv", TEXT.replace("789", "788"), ""),
        (
            "csv",
            TEXT.replace("6789", "7789"),
            "line 2 has '0.9123457789' under hv, and should have '0.9123456789'",
        ),
        ("csv", TEXT.replace("nsga2", "lmea"), "line 2 has 'lmea' under method"),
        ("csv", TEXT.replace("0.9123456789", ""), "line 2 has '' under hv"),
        ("csv", TEXT.replace("789", "789,1"), "line 2 has '1' under None"),
        ("csv", TEXT.replace("hv", "igd"), "line 1 has 'igd' under hv"),
        ("csv", TEXT + TEXT, "it has 4 lines, and should have 2"),
        ("md", TEXT.replace("789", "788"), "line 2 has 'nsga2,0.9123456788'"),
        ("tex", TEXT + "more", "line 3 has 'more', and should have ''"),
    ],
)
def test_text_may_differ_only_in_line_ends_and_a_tenth_digit(tmp_path, ending, saved, said):
    (old := tmp_path / f"saved.{ending}").write_bytes(saved.encode())
    (new := tmp_path / f"drawn.{ending}").write_bytes(TEXT.encode())
    assert (found := file_difference(old, new)).startswith(said) and bool(found) == bool(said)


@pytest.mark.parametrize("ending", ["png", "pdf"])
def test_a_picture_may_differ_only_in_its_packing(tmp_path, ending):
    def draw(name, height, level):
        figure = Figure(figsize=(1, 1))
        figure.add_artist(mpl.lines.Line2D([0, 1], [0, height]))
        options = {
            "png": {"pil_kwargs": {"compress_level": level}},
            "pdf": {"metadata": {"CreationDate": None}},
        }
        with mpl.rc_context({"pdf.compression": level}):
            figure.savefig(path := tmp_path / f"{name}.{ending}", **options[ending])
        return path

    drawn, repacked = draw("drawn", 0.5, 9), draw("repacked", 0.5, 1)
    assert drawn.read_bytes() != repacked.read_bytes() and file_difference(repacked, drawn) == ""
    assert file_difference(draw("edited", 0.52, 9), drawn)
    repacked.write_bytes(drawn.read_bytes()[:150])
    assert file_difference(repacked, drawn)
    if ending == "pdf":  # an editor saves its changes after the end of the file, and readers show them
        repacked.write_bytes(
            drawn.read_bytes() + b"9 0 obj\n<< /Type /XRef >>\nendobj\nstartxref\n9\n%%EOF\n"
        )
        assert file_difference(repacked, drawn)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A copy of the pages and of what they are filled in from."""
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copytree(
        ROOT / "figures",
        tmp_path / "figures",
        copy_function=os.symlink if os.name == "posix" else shutil.copy,
    )
    for name in "README.md", "CITATION.cff":
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / checksums.RECORD).write_text(checksums.record(tmp_path, ["docs/article.pdf", "CITATION.cff"]))
    for module in derived, readme:
        monkeypatch.setattr(module, "ROOT", tmp_path)
        monkeypatch.setattr(module, "FIGURES", tmp_path / "figures")
    monkeypatch.setattr(readme, "PATH", tmp_path / "README.md")
    monkeypatch.setattr(derived, "guide", lambda folder: (folder / "README.md").read_text("utf-8"))
    return tmp_path


def checked_pages():
    derived.check_pages(report := derived.Report())
    return report


def test_a_page_whose_numbers_cannot_be_worked_out_is_a_difference_and_is_not_counted(checkout, capsys):
    (checkout / "figures/audit_holding.csv").unlink()
    report = checked_pages()
    assert any(re.match("README.md .*cannot be filled in.*audit_holding.csv", x) for x in report.differences)
    assert "README.md" in report.unchecked and checkout / "README.md" not in report.pages
    assert readme.refreshed(readme.PATH) == readme.PATH.read_text("utf-8")
    assert "README.md keeps its old numbers" in capsys.readouterr().err


def test_another_pdf_is_not_the_article_and_an_older_one_is_not_checked(checkout, monkeypatch):
    monkeypatch.setattr(readme, "pages", list)
    assert (checked_pages().differences, checked_pages().unchecked) == ([], [])
    (checkout / "CITATION.cff").write_text("edited")
    assert (checked_pages().differences, checked_pages().unchecked) == ([], ["docs/article.pdf"])
    shutil.copy(ROOT / "figures/claims.pdf", checkout / "docs/article.pdf")
    assert checked_pages().differences == ["docs/article.pdf is not the file that `make article` wrote"]


@pytest.mark.parametrize(
    "text",
    [
        '<span data-value="hv"><b>0.99</b></span>',
        '<span data-value="hv">0.\n99</span>',
        '<span class="big" data-value="hv">0.99</span>',
        "<span data-value='hv'>0.99</span>",
        '<span data-value="hv">0.99 and <span data-value="hv">0.50</span>',
        "<!-- generated: invented -->\n0.99\n<!-- end: invented -->",
    ],
)
def test_no_marked_number_escapes_on_any_page(tmp_path, monkeypatch, text):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text('<span data-value="hv">0.50</span>')
    (tmp_path / "docs/new.md").write_text(text)
    for module, name, value in [
        (readme, "ROOT", tmp_path),
        (derived, "ROOT", tmp_path),
        (readme, "PATH", tmp_path / "README.md"),
        (readme, "manifests", list),
        (readme.values, "every", lambda _: {"hv": "0.50"}),
        (derived, "FIGURES", tmp_path),
        (derived, "guide", lambda folder: (folder / "README.md").read_text()),
    ]:
        monkeypatch.setattr(module, name, value)
    (said,) = checked_pages().differences
    assert said.startswith("docs/new.md does not follow from the results")


@pytest.mark.parametrize("target", ["verify", "redraw"])
@pytest.mark.parametrize(
    ("record", "said"),
    [
        ("{", "provenance.json is damaged"),
        ("[]", "it names no protocol"),
        ('{"protocol": {"rounds": 2}}', "a protocol has no 'rounds'"),
        ('{"protocol": {"scheduler": "x"}}', "a protocol has no 'scheduler'"),
        (json.dumps({"format": FORMAT + 1, "protocol": {"runs": 2}}), f"has the format {FORMAT + 1}"),
    ],
)
def test_a_damaged_or_later_provenance_is_named(tmp_path, capsys, target, record, said):
    (tmp_path / "provenance.json").write_text(record)
    assert main([target, f"OUTPUT_DIR={tmp_path}"]) == 2
    assert said in capsys.readouterr().err
