"""A printed table as LaTeX that fits an A4 page with margins of 2.5 cm."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

__all__: list[str] = []

PAGE = 455  # points between the margins
MOST_LINES = 42  # of a table that floats; a longer one runs over several pages

NUMBERS = re.compile(r"(?:[\d\s.,%()*+-]|\b(?:to|of|none|nan|inf)\b|(?<=\d)e(?=[-+]\d))*")
SYMBOLS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "[": "{[}",  # or, at the start of a row, it would be read as an argument of \\
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "\N{MINUS SIGN}": "$-$",
}
TYPOGRAPHY = (
    (r"\*\*(.+?)\*\*", r"\\textbf{\1}"),
    (r" \*$", r"\\rlap{$^*$}"),
    (r'"(.*?)"', r"``\1''"),
    (r"(?<![\w.])-(?=\d)", "$-$"),
    (r"\b(\d(?:\.\d+)?)e(?:\+|(-))0*(\d+)\b", r"$\1{\\times}10^{\2\3}$"),
    (r"(?<=\d)-(?=\d)", "--"),
    (r"\b(eta|gamma)\b", r"$\\\1$"),
    (r"(?<![\w'/-])([pDHW]|P(?=\()|a(?= =)|(?<=xponent )a)(?![\w/])", r"$\1$"),
    (r"\b(Eq\.|Table|Figure) (?=\d)", r"\1~"),
)


class Style(NamedTuple):
    size: int  # of the type, in points
    gap: int  # on each side of a column, in points
    text: int  # the least width of a column of words that wrap, in em
    turned: bool  # whether the headings of numbers run upward


# The first that fits is taken.
STYLES = Style(9, 4, 8, False), Style(8, 3, 8, False), Style(8, 3, 5, False), Style(8, 3, 5, True)


def typeset(text: str) -> str:
    """Markdown's text, bold and code as LaTeX, with numbers and symbols set as mathematics."""
    parts = ["".join(SYMBOLS.get(sign, sign) for sign in part) for part in text.split("`")]
    for k, part in enumerate(parts):
        if k % 2:
            parts[k] = r"\texttt{" + re.sub("[,=]", r"\g<0>\\allowbreak{}", part) + "}"
        else:
            for pattern, shown in TYPOGRAPHY:
                parts[k] = re.sub(pattern, shown, parts[k])
    return "".join(parts)


def _width(text: str) -> float:
    """About how many em a text takes in Computer Modern, which is wider than most other faces."""
    ems = {" .,:;'ijl!": 0.32, "()frst-": 0.42, "*`": 0.1, "%mw=+<>": 0.86, "MW": 1.08}
    usual = (next((em for own, em in ems.items() if c in own), 0.8 if c.isupper() else 0.56) for c in text)
    return sum(usual) + 1.6 * bool(re.search(r"\de[-+]\d", text))


def _longest_word(text: str) -> float:
    return max(map(_width, re.split(r"\s|(?<=[a-z][,=-])", text)))


def _widths(cells: pd.DataFrame, numeric: list[bool], style: Style) -> tuple[np.ndarray, bool]:
    """Each column's width in em, and whether they fit. Spare room goes to those that would wrap most."""
    least, most = [], []
    for (heading, column), numbers in zip(cells.items(), numeric, strict=True):
        heading = "" if numbers and style.turned else heading
        whole, word = max(map(_width, ["0", *column])), max(map(_longest_word, [heading, *column]))
        least.append(max(word, whole if numbers else min(whole, style.text)))
        most.append(max(least[-1], whole, 0.65 * _width(heading)))
    spare = (PAGE - 2 * style.gap * (len(least) - 1)) / style.size - sum(least)
    wanted = np.subtract(most, least)
    return least + wanted * np.clip(spare / max(wanted.sum(), 1e-9), 0, 1), spare >= 0


def table(shown: pd.DataFrame, caption: str, label: str, notes: str) -> str:
    """A table with its caption above it and its notes below, to be read by LaTeX's `\\input`."""
    cells = shown.map(str).rename(columns=str)
    numeric = [all(map(NUMBERS.fullmatch, column)) for _, column in cells.items()]
    style = next((style for style in STYLES if _widths(cells, numeric, style)[1]), STYLES[-1])
    widths = _widths(cells, numeric, style)[0]

    columns, headings = "", []
    for heading, width, numbers in zip(cells, widths, numeric, strict=True):
        side = r"\raggedleft" if numbers else r"\raggedright"
        columns += f"\n  >{{{side}\\arraybackslash}}p{{{np.floor(10 * width * style.size) / 10}pt}}"
        if numbers and style.turned:
            headings.append(f"\\rotatebox{{90}}{{{typeset(heading)}}}")
        else:
            headings.append(f"\\parbox[b]{{\\hsize}}{{{side} {typeset(heading)}\\strut}}")
    columns = f"{{@{{\\extracolsep{{\\fill}}}}{columns}@{{}}}}"
    head = "\\toprule\n" + " &\n".join(headings) + " \\\\\n\\midrule\n"

    lines = np.ceil(cells.map(_width).to_numpy(float) / (widths + 0.02)).max(axis=1, initial=1)
    between = "\\addlinespace[2pt]\n" if (lines > 1).any() else ""  # or rows of several lines run together
    body = between.join(" & ".join(map(typeset, row)) + " \\\\\n" for row in cells.to_numpy())
    font = f"\\fontsize{{{style.size}}}{{{style.size + 2}}}\\selectfont"
    font += f"\\setlength{{\\tabcolsep}}{{{style.gap}pt}}"
    title, below = f"\\caption{{{typeset(caption)}}}\\label{{{label}}}", f"\\noindent {typeset(notes)}\\par\n"
    opening = "% Needs \\usepackage{array,booktabs,graphicx,longtable}. It fits a text width of 16 cm.\n"
    if lines.sum() <= MOST_LINES:
        return (
            f"{opening}\\begin{{table}}\n{title}\n\\smallskip{font}\n"
            f"\\begin{{tabular*}}{{\\linewidth}}{columns}\n{head}{body}\\bottomrule\n\\end{{tabular*}}\n"
            f"\\par\\smallskip{below}\\end{{table}}\n"
        )
    return (
        f"{opening}\\begingroup{font}\n\\setlength{{\\LTleft}}{{0pt}}\\setlength{{\\LTright}}{{0pt}}"
        f"\\setlength{{\\LTpost}}{{3pt}}\\setlength{{\\LTcapwidth}}{{\\linewidth}}\n"
        f"\\begin{{longtable}}{columns}\n{title}\\\\\n{head}\\endfirsthead\n{head}\\endhead\n"
        f"\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}\n{below}\\endgroup\\bigskip\n"
    )
