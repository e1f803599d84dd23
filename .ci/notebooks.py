"""Fail if a notebook's saved output is not what it gives today: python .ci/notebooks.py FOLDER.

FOLDER has the notebooks as `make redraw` and `make notebooks` executed them. All text is compared. Pictures
are only counted, since their pixels depend on the machine.
"""

import difflib
import json
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

SAVED = Path(__file__).parents[1] / "notebooks"
SHOWN = 12  # lines of each difference


def outputs(path: Path) -> Iterator[str]:
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        for output in cell.get("outputs", []):
            for kind, content in sorted(output.get("data", {"text/plain": output.get("text", "")}).items()):
                yield from "".join(content).splitlines() if kind.startswith("text/") else [f"[{kind}]"]


def main(folder: Path) -> int:
    paths, stale = sorted(SAVED.glob("[0-9]*.ipynb")), []
    for path in paths:
        saved, today = list(outputs(path)), list(outputs(folder / path.name))
        if saved != today:
            stale.append(path.name)
            lines = difflib.unified_diff(saved, today, f"{path.name} as saved", "today", n=0, lineterm="")
            print(*islice(lines, SHOWN), sep="\n")
    if stale:
        print(f"Stale: {', '.join(stale)}. Run `make redraw notebooks`, and commit what it writes.")
        return 1
    print(f"The saved outputs of all {len(paths)} notebooks are current.")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
