"""What commit 23959d2, format version 3, offers and stores. Run on that commit, it writes stored_v3/:

    git worktree add ../released 23959d2
    PYTHONPATH=../released:tests python tests/released/record_v3.py

It repeats the commands of record_v2.py, on the same order books.
"""

from pathlib import Path

from released import record_v2

STORED = Path(__file__).parent / "stored_v3"

if __name__ == "__main__":
    record_v2.write(STORED)
