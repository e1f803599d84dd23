"""What is left of each order: its status, the pieces done, and the rows that are left out.

The template's own headers, and those named by --column, are believed. The meaning of any other column is
a guess, which draws a warning unless the rest of the row bears it out.
"""

import math
import re
from collections.abc import Collection, Mapping

from .cells import fold, is_nothing
from .dates import Days
from .extras import believing_flags, claims, free_columns, set_aside, struck_rows
from .headers import ORDERS, squeeze
from .identity import OrderRow, digest
from .numbers import BALANCE, COUNT, Numbers
from .problems import listed, quoted, row_list
from .tables import Table

_STATES = {  # a status has the first state that fits it
    "finished": "(fully |sewing )?(done|complete|completed|finished|shipped|closed|delivered|d[ie]spatched"
    "|invoiced|sewn|packed)",
    "cancelled": "cancell?ed|cancel|cxl|cxld|void|voided|dropped|withdrawn|deleted",
    "stopped": ".*(hold|held|suspend|pause|postpon|stop|block|cancel|cxl).*",
    "open": "(not |un|incomp|to |in ?line).*|.*(cut|fabric|material|trim|sampl|approv|knit|dye).*|open|new"
    "|running|active|live|firm|booked|confirmed|planned|scheduled|released|pending|waiting|wip|ongoing|late"
    "|delayed|overdue|urgent|rush|on time|on track|(.*(for|in|under) )?sewing"
    "|(sewing )?(started|(in )?(progress|process|production))",
    "past sewing": ".*(sewn|stitched|finish|pack|wash|laundry|iron|inspect|qc|ship|warehouse|complete).*",
}
_YES, _NO = "y|yes|x|true|1|✓|✔", "n|no|false|0"
_KINDS = {"done": COUNT, "balance": BALANCE}
# Under any header, "Washing" reads as a status, but "Enzyme wash" does not.
_STATUS = r"(in |at )?\w+(ed|ing)|done|complete|(order |on ?)?(cancel|cxl|shipped|hold|stopped).*"
_MADE = r"sewn|stitched|sewing q|done|output|produced|made\b|\bcum|finished|complet|progress|achiev"
_LEFT = r"left|\bbal|remain|to sew|to make"
_OTHER_STAGE = r"\b(fabric|material|trim|cut|sampl|print|test|approv|target|planned|days)"
_OVERRUN = 0.25  # of the quantity; no factory makes more than this too many

Pieces = Mapping[int, float]  # by row


def read_progress(table: Table, numbers: Numbers, days: Days, skip: Collection[str]) -> dict[int, OrderRow]:
    """Every row's progress. Rows that need no work leave the table, so that nothing more is asked of them."""
    with table.log_aside():  # a row that is skipped may be faulty
        ordered = numbers.read(table, table.columns.get("quantity"))
        due = days.read(table, table.columns.get("due"))
        release = days.read(table, table.columns.get("release"))
        minutes = numbers.read(table, table.columns.get("minutes_per_piece"))
        left = {role: _left_by(table, role, numbers, ordered) for role in _KINDS}
    rows = {}
    for row in table.rows:
        name, product = (table.text(row, table.columns.get(role)) for role in ("order", "product"))
        rows[row] = OrderRow(row, name, product, due.get(row), int(ordered.get(row, 0)), digest(table, row))
        rows[row] = rows[row]._replace(release=release.get(row), minutes=minutes.get(row, 0.0))

    def leave_out(gone: Collection[int], reason: str, evidence: str = "") -> None:
        if gone := [row for row in table.rows if row in gone]:
            names = listed([quoted(rows[row].name, 30) for row in gone])
            table.note(f"skipped as {reason}{evidence}: {row_list(gone)} ({names})")
            for row in gone:
                rows[row] = rows[row]._replace(skipped=reason)
                del table.rows[row]

    leave_out(table.sheet.hidden if "hidden" in skip else (), "hidden")
    leave_out(struck_rows(table) if "struck" in skip else (), "struck out")
    share_left = {row: rest / (ordered[row] or 1) for own in left.values() for row, rest in own.items()}
    closed = _closed_rows(table, share_left, due)
    for state in dict.fromkeys(closed.values()):
        evidence = f", by {table.title('status')!r} (--column status= plans them)"
        leave_out([row for row in closed if closed[row] == state], state, evidence)

    off = {name for role in _KINDS if role in table.chosen for name in ORDERS.ranks(role)}
    unused = {column: title for column, title in free_columns(table).items() if squeeze(title) not in off}
    counts = _check_counts(table, numbers, unused)
    for role in (role for role in _KINDS if role in table.columns):  # a balance overrides the pieces done
        rows |= {row: rows[row]._replace(done=int(ordered[row] - rest)) for row, rest in left[role].items()}
    for row in (row for row in table.rows if ordered.get(row) == 0 and not _quantity_is_balance(table)):
        table.warn(row, table.columns["quantity"], "an order of 0 is skipped; if it is open, give its pieces")
    leave_out([row for row in ordered if not rows[row].left], "finished", ", with no pieces left")
    _warn_of_signs(table, {c: title for c, title in unused.items() if c not in counts}, rows)
    if rows and not table.rows:
        reasons = " or ".join(dict.fromkeys(row.skipped for row in rows.values()))
        table.problem(table.header_row, table.columns.get("quantity"), f"nothing to plan: all is {reasons}")
    return rows


def _says(title: str, words: str) -> bool:
    return bool(re.search(words, fold(title).replace("_", " ")))


def _words(text: str, title: str) -> str:
    """Under a header such as Cancelled, a yes says what the header does."""
    text = " ".join(re.sub(r"[-_.!]", " ", fold(text)).split())
    return squeeze(title) if re.fullmatch(_YES, text) else "open" if re.fullmatch(_NO, text) else text


def _state(words: str) -> str | None:
    return next((state for state, pattern in _STATES.items() if re.fullmatch(pattern, words)), None)


def _closed_rows(table: Table, share_left: Pieces, due: Mapping[int, int]) -> dict[int, str]:
    """The rows that are finished or cancelled by their status."""
    if not (column := table.columns.get("status")):
        return {}
    title, believed = table.title("status"), table.is_believed("status")
    texts = {row: text for row in table.rows if (text := table.text(row, column)) and not is_nothing(text)}
    states = {row: _state(_words(text, title)) for row, text in texts.items()}
    closed = {row: state for row, state in states.items() if state in ("finished", "cancelled")}
    if closed and len(closed) == len(table.rows) and not believed:
        set_aside(table, "status", min(closed), "by this column no order is left, so all are planned")
        return {}
    bare, flags = squeeze(title) == "status", believing_flags(table, "status")
    counted = any(map(table.is_believed, _KINDS))  # so an unknown word need not stand for progress
    releases = (c for c, own in table.header.items() if claims(table, "release", own))
    fabric = [c for c in releases if _says(table.header[c], _OTHER_STAGE)]
    for row, state in states.items():
        text, rest = quoted(texts[row]), share_left.get(row, 1)
        if state == "stopped":
            fix = "to skip it, write cancelled; to delay it, give a release"
            table.warn(row, column, f"{text} is planned like any order; {fix}")
        elif rest == 1 and (state == "past sewing" or not (state or believed or counted)):
            fix = "to skip it, write finished or cancelled, or give its pieces done"
            table.warn(row, column, f"{text} is planned in full; {fix}; --column status= ignores the column")
        elif row not in closed or believed or rest <= _OVERRUN or due.get(row, 1) < 1:
            continue
        elif bare and state == "finished" and rest == 1 and any(table.text(row, c) for c in fabric):
            table.warn(row, column, f"{text} may speak of the fabric, so the order is planned; {flags}")
            del closed[row]
        elif not (bare and (state == "cancelled" or fold(texts[row]) == "shipped")):  # an order's own words
            table.warn(row, column, f"{text} skips an order that is neither made nor due yet; {flags}")
    if planned := dict.fromkeys(quoted(text, 30) for row, text in texts.items() if row not in closed):
        table.explain(column, f"planned as open: {listed(list(planned))}")
    return closed


def _left_by(table: Table, role: str, numbers: Numbers, ordered: Pieces) -> dict[int, float]:
    """The pieces left by one column. Figures that are far from fitting their order are logged."""
    values, left = numbers.read(table, column := table.columns.get(role), _KINDS[role]), {}
    for row in sorted(values.keys() & ordered.keys()):
        rest = values[row] if role == "balance" else ordered[row] - values[row]
        if not -_OVERRUN * ordered[row] <= rest <= (1 + _OVERRUN) * ordered[row]:
            table.problem(row, column, f"{values[row]:,.0f} does not fit an order of {ordered[row]:,.0f}")
        if rest <= (1 + _OVERRUN) * ordered[row]:
            left[row] = max(rest, 0)
    return left


def _quantity_is_balance(table: Table) -> bool:
    return squeeze(table.title("quantity")) in ORDERS.ranks("balance")


def _check_counts(table: Table, numbers: Numbers, unused: Mapping[int, str]) -> Collection[int]:
    """Warn of the columns that count pieces, used or not. Returns those of the `unused` that do."""
    ordered = numbers.read(table, table.columns.get("quantity"), required=True)
    if "done" in table.columns and table.is_chosen("quantity") and not table.is_chosen("done"):
        if _quantity_is_balance(table):
            table.explain(table.columns.pop("done"), "not taken off, as the quantity is a balance already")
            table.chosen = {**table.chosen, "done": ""}
        elif any(claims(table, "quantity", title) for title in free_columns(table).values()):
            fix = f'if not, give --column "done={table.title("done")}"'
            set_aside(table, "done", table.header_row, f"the quantity may be a balance already; {fix}")
    counts = _other_counts(table, numbers, ordered, unused)
    others = {column: own for column, own in counts.items() if not _says(unused[column], _OTHER_STAGE)}
    headed = {column: own for column, own in others.items() if _says(unused[column], f"{_MADE}|{_LEFT}")}
    left = {"done": _used_column(table, "done", numbers, ordered, [])}
    made = {row: ordered[row] - left["done"].get(row, ordered[row]) for row in ordered}
    witnesses = [*counts.values(), made] if left["done"] else list(counts.values())
    left["balance"] = _used_column(table, "balance", numbers, ordered, witnesses)
    for row in sorted(left["done"].keys() & left["balance"].keys()):
        if left["done"][row] == left["balance"][row]:
            continue
        by_done = f"{table.title('done')!r} leaves {left['done'][row]:,.0f}"
        if table.is_believed("done") and not table.is_believed("balance"):
            set_aside(table, "balance", row, f"{by_done} pieces to make")
            left["balance"] = {}
            break
        read = f"{left['balance'][row]:,.0f} pieces are planned, but {by_done}"
        fix = "mend one, or give --column balance= to go by the pieces done"
        table.warn(row, table.columns["balance"], f"{read}; {fix}")
    for role, own in left.items():  # where both speak of a row, they bear each other out or were warned of
        rows = [row for row in own if own[row] != ordered[row] and not all(row in o for o in left.values())]
        if not rows or table.is_believed(role):
            continue
        rest = {row: own[row] if role == "done" else ordered[row] - own[row] for row in own}
        if any(all(min(other[row], ordered[row]) == rest[row] for row in rows) for other in headed.values()):
            continue  # another column makes it up to the quantity
        if squeeze(table.title(role)) != "done" or all(made[r] <= 100 < ordered[r] / 2 for r in rows):
            sense = "a day's output or a percentage" if role == "done" else "money, or work in progress"
            read = f"this leaves {own[rows[0]]:,.0f} of {ordered[rows[0]]:,.0f} to make, unless it is {sense}"
            table.warn(rows[0], table.columns[role], f"{read}; {believing_flags(table, role)}")

    to_make = {**ordered, **left["done"], **left["balance"]}
    settled = all(left.values()) or any(map(table.is_believed, _KINDS))
    for column, own in () if "done" in table.chosen else (headed if settled else others).items():
        if own != to_make and any(min(own[row], n) > n - to_make[row] for row, n in ordered.items()):
            flags = " or ".join(f'--column "{role}={" ".join(unused[column].split())}"' for role in _KINDS)
            doubt = f"not used; if it counts the pieces made or left, give {flags}; if not, --column done="
            table.warn(table.header_row, column, doubt)
    return counts


def _other_counts(
    table: Table, numbers: Numbers, ordered: Pieces, unused: Mapping[int, str]
) -> dict[int, Pieces]:
    """The unused columns whose figures could be some of each order's pieces, other than its sizes."""
    with table.log_aside():
        counts = {c: dict.fromkeys(ordered, 0.0) | numbers.read(table, c, COUNT) for c in unused}
    columns, found = list(counts), dict[int, Pieces]()
    runs = (columns[k : k + width] for width in range(3, 21) for k in range(len(columns) - width + 1))
    sizes = [run for run in runs if all(sum(counts[c][row] for c in run) == n for row, n in ordered.items())]
    for column, title in unused.items():
        shares = [counts[column][row] / pieces for row, pieces in ordered.items() if pieces]
        fitting = [share for share in shares if share <= 1 + _OVERRUN]
        constant = len(set(counts[column].values())) == 1 < len(shares)
        plausible = fitting == shares and not constant and not any(column in run for run in sizes)
        least = 0.05 if _says(title, f"{_MADE}|{_LEFT}") else 0.1 if plausible else math.inf
        if max(fitting, default=0) >= least and min(fitting) < 1 and "%" not in title:
            found[column] = counts[column]
    return {column: own for column, own in found.items() if not claims(table, "quantity", unused[column])}


def _warn_of_signs(table: Table, unused: Mapping[int, str], rows: Mapping[int, OrderRow]) -> None:
    """Warn of the first word, tick, date or percentage by which an unused column would change the plan."""
    counted = "done" in table.chosen or any(role in table.columns for role in _KINDS)
    for column, title in unused.items():
        of_output = not counted and _says(title, _MADE)
        for row in () if _says(title, _OTHER_STAGE) else table.rows:
            words = _words(text := table.text(row, column), title)
            state = _state(words) if re.fullmatch(_STATUS, words) and "status" not in table.chosen else None
            closing = state not in (None, "open") and not (state == "past sewing" and rows[row].done)
            if closing or (of_output and re.search(f"[1-9]|^({_YES})$", fold(text))):
                fix = f'give a status, or --column "status={title}"' if closing else "give the pieces done"
                silence = f"if not, --column {'status' if closing else 'done'}="
                table.warn(row, column, f"{quoted(text)} is not read; if it should count, {fix}; {silence}")
                break


def _used_column(table: Table, role: str, numbers: Numbers, ordered: Pieces, others: list[Pieces]) -> Pieces:
    """The pieces left by a column, or none where it proves to hold ticks, dates or other figures."""
    if not (column := table.columns.get(role)):
        return {}
    with table.log_aside() as log:
        left = _left_by(table, role, numbers, ordered)
    faulty = [problem.row for problem in log.problems]
    telling = [row for row in left if left[row] != ordered[row] * (role == "done") and row not in faulty]
    ticks = [row for row in table.rows if re.fullmatch(_YES, fold(table.text(row, column)))]
    unmade = [row for row in left if not left[row] and others and not any(o[row] for o in others)]
    if table.is_believed(role):
        pass
    elif role == "done" and ticks and set(telling) <= set(ticks):
        fix = f'if it means finished, give --column "status={table.title(role)}"'
        set_aside(table, role, ticks[0], f"this is a tick, not pieces; {fix}")
    elif len(faulty) > len(telling):
        text = quoted(table.text(faulty[0], column))
        set_aside(table, role, faulty[0], f"{text} is not a number of the order's pieces")
    elif left and len(left) == len(table.rows) and not any(left.values()):
        set_aside(table, role, min(left), "by this column no order is left, so all are planned")
    elif unmade:
        set_aside(table, role, unmade[0], "this would finish an order of which no other column shows a piece")
    if role not in table.columns:
        return {}
    for problem in log.problems:
        outcome = "the order counts as finished" if problem.row in left else "the cell is passed over"
        table.warn(problem.row, column, f"{problem.message}; {outcome}")
    table.log.notes += log.notes
    return left
