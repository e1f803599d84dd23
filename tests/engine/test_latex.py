"""Every .tex file typesets within an A4 page, with a caption, a label and proper numbers."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

from dcc_lab.driver.studies import manifests
from dcc_lab.engine.latex import typeset
from dcc_lab.engine.outputs import save_table
from dcc_lab.engine.places import FIGURES

SHIPPED = sorted(FIGURES.rglob("*.tex"))
PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[a4paper,margin=2.5cm]{geometry}
\usepackage{array,booktabs,graphicx,longtable}
"""
AWKWARD = {
    "signs": pd.DataFrame({"a & b_c": ["[1] 50% {x} #2 $3 ~ ^ \\ <|>", "`p=1e-05`"], "p": ["3e-11", "-0.5"]}),
    "wide": pd.DataFrame({f"A long heading of column {k}": ["0.99", "1.00"] for k in range(18)}),
    "wordy": pd.DataFrame({f"Text {k}": ["many words in one cell " * 9] * 12 for k in range(4)}),
    "empty": pd.DataFrame(columns=["Nothing", "At all"]),
}


def faults(files, folder):
    """TeX's complaints about these files."""
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex: Debian has it in texlive-latex-recommended")
    pages = "".join(f"\\input{{{file.as_posix()}}}\\clearpage\n" for file in files)
    (folder / "all.tex").write_text(f"{PREAMBLE}\\begin{{document}}\n{pages}\\end{{document}}\n")
    words = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    subprocess.run(words, cwd=folder, capture_output=True, check=False)
    log = (folder / "all.log").read_text(errors="replace")
    assert "Output written on all.pdf" in log
    return re.findall(
        r"^(?:!|Overfull|Missing character|LaTeX Warning: Float too large).*", log, re.MULTILINE
    )


def test_the_shipped_tables_and_awkward_ones_fit_the_page(tmp_path):
    for name, shown in AWKWARD.items():
        save_table(tmp_path, name, shown, shown, 'Notes with 5% of "quotes" & p = 2e-07.')
    assert faults([*SHIPPED, *(tmp_path / f"{name}.tex" for name in AWKWARD)], tmp_path) == []


def test_a_table_that_is_too_wide_is_noticed(tmp_path):
    (tmp_path / "plain.tex").write_text(AWKWARD["wide"].to_latex())
    assert faults([tmp_path / "plain.tex"], tmp_path)[0].startswith("Overfull")


def test_each_shipped_table_has_its_studys_caption_and_a_label_of_its_own():
    captions = {FIGURES / m.subfolder / f"{o.stem}.tex": o.caption for m in manifests() for o in m.outputs}
    labels = set()
    for file in SHIPPED:
        text = file.read_text(encoding="utf-8")
        caption, label = re.search(r"\\caption\{(.*)\}\\label\{(tab:.*?)\}", text).groups()
        assert caption == typeset(captions[file]) and len(caption.split()) <= 30, file.name
        assert not re.search(r"\de-\d|\*\*", text), file.name
        labels.add(label)
    assert len(labels) == len(SHIPPED) > 0


@pytest.mark.parametrize(
    ("text", "set_as"),
    [
        ("3e-11", r"$3{\times}10^{-11}$"),
        ("1.4e-09", r"$1.4{\times}10^{-9}$"),
        ("Corrected p", "Corrected $p$"),
        ("-0.2 (52-71)", "$-$0.2 (52--71)"),
        ("**at chance**: 5%", r"\textbf{at chance}: 5\%"),
        ("`sbx_swap=false`", r"\texttt{sbx\_swap=\allowbreak{}false}"),
        ("a run with a = 2", "a run with $a$ = 2"),
        ("DCC/IDVCA, NSGA-II and HV", "DCC/IDVCA, NSGA-II and HV"),
    ],
)
def test_numbers_and_markdown_are_typeset(text, set_as):
    assert typeset(text) == set_as
