"""An outcome in words, the same on the terminal, in the workbook and in the report."""

from dcc_lab.books import Book
from dcc_lab.planning.options import PREFERENCES
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.scoring import SCENARIOS, SURE, Plan
from dcc_lab.planning.tables import when

__all__ = ["cautions", "choice", "describe", "figures", "gain", "method", "out_of_reach"]


def describe(outcome: Outcome, most: int = 10) -> str:
    """What the command prints. Lists of orders stop after `most`."""
    plan, book, instance = outcome.chosen, outcome.book, outcome.book.instance
    text = [choice(outcome), *(f"  {name}: {value}" for name, value in figures(plan))]
    text += [gain(plan, outcome.baseline), *cautions(outcome)]
    at_risk = [
        f"{instance.orders[i]}: due {_day(book, instance.due[i])}, ends {_day(book, plan.finish[i])}, "
        f"9 times in 10 by {_day(book, plan.sure_finish[i])}, chance on time {_chance(plan.on_time[i])}"
        for i in plan.by_risk()
        if plan.on_time[i] < SURE
    ]
    for heading, orders in out_of_reach(outcome), ("Most at risk", at_risk):
        if orders:
            text += ["", f"{heading}:", *(f"  {order}" for order in orders[:most])]
        if len(orders) > most:
            text.append(f"  and {len(orders) - most:,} more, listed in plan.xlsx and report.html")
    return "\n".join([*text, "", *method(outcome)])


def choice(outcome: Outcome) -> str:
    if outcome.evaluations is None:
        return "The plan as given."
    if len(outcome.plans) == 1:
        return "Plan 1 is the only plan on the front found."
    return f"Plan 1 has the {PREFERENCES[outcome.options.prefer][0]} of the {len(outcome.plans)} plans kept."


def figures(plan: Plan) -> list[tuple[str, str]]:
    sure = int((plan.on_time >= SURE).sum())
    return [
        ("expected tardiness", f"{_days(plan.expected_tardiness)} ({plan.tardiness:,g} at normal output)"),
        ("expected earliness", f"{_days(plan.expected_earliness)} ({plan.earliness:,g} at normal output)"),
        ("deviation", _days(plan.deviation)),
        ("orders on time 9 times in 10", f"{sure:,} of {len(plan.on_time):,}"),
        ("lots", f"{plan.lots:,}"),
    ]


def gain(plan: Plan, baseline: Plan) -> str:
    late = _change(plan.expected_tardiness, baseline.expected_tardiness)
    early = _change(plan.expected_earliness, baseline.expected_earliness)
    return f"Against the earliest-due-date plan, expected tardiness is {late} and expected earliness {early}."


def cautions(outcome: Outcome) -> list[str]:
    """What a reader must know before trusting the plans."""
    text, eta = [], outcome.options.eta
    if outcome.interrupted:
        text.append("The search was interrupted: these are the best plans it had found by then.")
    if outcome.options.robustness == "type2" and outcome.evaluations is not None:
        failed = sum(plan.deviation > eta for plan in outcome.plans)
        text.append(
            f"Plans that met eta = {eta:g} in the search but fail it on the {SCENARIOS:,} fresh scenarios: "
            f"{failed} of {len(outcome.plans)}{', plan 1 among them' * (outcome.chosen.deviation > eta)}."
        )
    return text


def out_of_reach(outcome: Outcome) -> tuple[str, list[str]]:
    """A heading, and the orders that no plan can save."""
    book, instance = outcome.book, outcome.book.instance
    return "Orders that cannot be on time even with every line to themselves, at normal output", [
        f"{instance.orders[i]}: due {_day(book, instance.due[i])}, "
        f"cannot end before {_day(book, outcome.earliest[i])}"
        for i in outcome.out_of_reach
    ]


def method(outcome: Outcome) -> list[str]:
    options, text = outcome.options, []
    if outcome.evaluations is not None:
        text.append(
            f"Searched by {options.algorithm} under {options.robustness} with seed {options.seed}: "
            f"{outcome.evaluations:,} evaluations."
        )
    runs = f", with a day-to-day correlation of {options.correlation:g}" if options.correlation else ""
    return [
        *text,
        f"Expected figures and chances come from {SCENARIOS:,} scenarios that no search sees, in which "
        f"a line's daily output varies by up to {100 * options.gamma:g}%{runs}.",
        "Earliness and tardiness are calendar days, times each order's weight, summed over the orders.",
    ]


def _day(book: Book, day: int) -> str:
    return f"day {day}" if book.start is None else str(when(book, day))


def _days(days: float) -> str:
    return f"{days:,.2f} days"


def _chance(chance: float) -> str:
    """Rounding must not turn a risk into a certainty."""
    return "<1%" if 0 < chance < 0.01 else f"{int(100 * chance + 1e-9)}%"


def _change(new: float, old: float) -> str:
    new, old = round(new, 2), round(old, 2)
    if new == old:
        return f"the same ({_days(new)})"
    return f"{_days(abs(new - old))} {'lower' if new < old else 'higher'} ({new:,.2f} against {old:,.2f})"
