"""The model counts any part of a day on a new style as a day of practice, so a plan must not use a sliver."""

import numpy as np

from dcc_core import HeldLot, Instance, Schedule, simulate

FIRST_DAY = 0.25  # the least proportion of a day in which a line begins a style that it has to learn


def learns(instance: Instance, product: int) -> bool:
    return bool((instance.learning[product] < instance.learning[product, -1]).any())


def defer_slivers(instance: Instance, schedule: Schedule) -> Schedule:
    """Hold until a later morning each lot that would begin a style with under FIRST_DAY of sewing."""
    held, ends = [list(lots) for lots in schedule], np.cumsum([len(lots) for lots in schedule])
    moved = True
    while moved:
        moved, times = False, simulate(instance, held).lot_span
        for line, (lots, spans) in enumerate(zip(held, np.split(times, ends), strict=False)):
            styles = [instance.running[line], *(instance.product[order] for order, _ in lots), -1]
            for k, (start, end) in enumerate(spans.tolist()):
                day = int(start) + 2 if start % 1 > 1 - FIRST_DAY + 1e-9 else 0
                if end - start < FIRST_DAY and styles[k + 1] == styles[k + 2]:  # a few pieces, then a wait
                    resumes = int(spans[k + 1, 0]) + 1
                    day = resumes if int(start) + 1 < resumes <= instance.due[lots[k][0]] else day
                if day and styles[k] != styles[k + 1] and learns(instance, styles[k + 1]):
                    lots[k], moved = HeldLot(*lots[k], day), True
                    break  # the line's later lots have moved
    return held
