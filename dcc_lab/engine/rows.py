"""How many rows each run of a per-run table should have, without computing all the runs."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

__all__: list[str] = []

MOST_TRIED = 4  # runs that are computed to learn whether an unusual number of rows is right


def right_counts(
    entries: Sequence[Any], counts: Sequence[int], known: Mapping[int, int], compute: Callable[[Any], int]
) -> list[int]:
    """Each entry's right number of rows, given those that it has and those that are known already.

    Only computing a run tells that for certain, but the repeats of a run nearly always agree. So a few of the
    entries that differ from their repeats are computed. If one of them is wrong, the others are taken to be.
    """
    known, groups, usual = dict(known), _repeats(entries), dict[int, int]()
    for group in groups:
        count, often = Counter(counts[k] for k in group).most_common(1)[0]
        usual |= dict.fromkeys(group, count if 2 * often > len(group) else 0)
    unusual = [k for k, count in enumerate(counts) if not count or count != usual[k]]

    wrong = any(known[k] != counts[k] for k in unusual if k in known)
    for k in sorted(set(unusual) - set(known), key=lambda k: (entries[k].job.cost, k))[:MOST_TRIED]:
        if not wrong:
            known[k] = compute(entries[k])
            wrong = known[k] != counts[k]
    if wrong:
        for group in groups:
            like = next((known[k] for k in group if known.get(k)), usual[group[0]])
            known |= {k: like or counts[k] or 1 for k in group if k not in known}
    return [known.get(k, count) for k, count in enumerate(counts)]


def _repeats(entries: Sequence[Any]) -> list[list[int]]:
    """Entries that differ only in their run. Those without repeats are put together by method and case."""
    kinds = [tuple(x for x in entry.heading.items() if x[0] not in ("run", "seed")) for entry in entries]
    sizes, groups = Counter(kinds), dict[Any, list[int]]()
    for k, (entry, kind) in enumerate(zip(entries, kinds, strict=True)):
        group = kind if sizes[kind] > 1 else (entry.heading.get("method"), entry.heading.get("case"))
        groups.setdefault(group, []).append(k)
    return list(groups.values())
