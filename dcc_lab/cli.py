"""The `dcc` command. Imports of the package wait until the flags are read, so that help is instant."""

from __future__ import annotations

import argparse
import io
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

if TYPE_CHECKING:
    from dcc_lab.books import Book
    from dcc_lab.planning import Options

__all__ = ["main"]

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130
PAPER_ALGORITHMS = "dcc-idvca, cnsde-dvc, nsga2, nscde, lmea, dgea, cc-random, cc-linear"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show is no failure
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["figures"]:  # it has flags of its own
        from dcc_lab.driver.command import figures

        return figures(words[1:])
    args = _parser().parse_args(words)
    try:
        if getattr(args, "last", None):
            args = _parser().parse_args([words[0], *_carried_flags(args), *words[1:]])
        return int(args.run(args))
    except ValueError as error:
        _say(f"dcc: {error}", sys.stderr)
    except OSError as error:
        _say(f"dcc: {error.filename or 'a file'}: {error.strerror or error}", sys.stderr)
    except KeyboardInterrupt:
        _say("dcc: interrupted before there was a plan to write", sys.stderr)
        return INTERRUPTED
    return BAD_INPUT


# ---- The commands


def _solve(args: argparse.Namespace) -> int:
    from dcc_lab.planning import (
        NoRobustPlan,
        describe,
        load_last_plan,
        revise_plan,
        solve_book,
        write_outputs,
    )
    from dcc_lab.planning.saving import check_destination
    from dcc_lab.planning.terminal import compile_notice, watched_search

    options, book = _options(args), _load(args)
    inputs = [args.book, *([args.last] if args.last else [])]
    last = load_last_plan(args.last, book, **_plan_reading(args)) if args.last else None
    check_destination(args.out, inputs)
    for note in last.notes if last else ():
        _say(note)
    for flag, idle, use in (
        ("eta", options.robustness == "type1", "the limit of --robustness type2"),
        ("margin", options.prefer != "plain" or last, "the margin of --prefer plain, without --from"),
        ("gain", not last, "what an edit of the plan given by --from must save"),
        ("plan", not last, "a plan's number in the file given by --from"),
    ):
        if idle and getattr(args, flag) is not None:
            _say(f"--{flag} has no effect here: it is {use}.", sys.stderr)
    try:
        with compile_notice(), watched_search() as progress:
            outcome = revise_plan(last, options, progress) if last else solve_book(book, options, progress)
            written = write_outputs(outcome, args.out, inputs=inputs)
    except NoRobustPlan as error:
        _say(f"dcc: {error}", sys.stderr)
        return NO_PLAN
    then = [f"Wrote {', '.join(map(str, written))}."]
    then.append(f"To score the plan after editing it: {_check_command(args, book)}")
    if options.robustness == "type1":
        then.append(
            f"To bring it up to date on a later day, solve again with --from {args.out / 'plan.xlsx'}"
        )
    _say(f"\n{describe(outcome, then=then)}")
    return 0


def _check(args: argparse.Namespace) -> int:
    from dcc_lab.planning import check_file, describe, write_outputs
    from dcc_lab.planning.terminal import compile_notice

    options, book = _options(args), _load(args)
    with compile_notice():
        outcome = check_file(book, args.lots, options, hold_starts=args.hold_starts, **_plan_reading(args))
    for note in outcome.notes:
        _say(note)
    if args.out is None:
        _say(f"\n{describe(outcome, most=sys.maxsize)}")
    else:
        written = write_outputs(outcome, args.out, inputs=[args.book, args.lots])
        wrote = f"Wrote {', '.join(map(str, written))}."
        _say(f"\n{describe(outcome, then=[wrote])}")
    return 0


def _template(args: argparse.Namespace) -> int:
    from dcc_lab.books import write_template

    write_template(args.book)
    _say(f"Wrote an example order book to {args.book}. Put your own orders and lines in it, then:")
    _say(f"  {_command('solve', args.book, '--out', 'plan')}")
    return 0


def _options(args: argparse.Namespace) -> Options:
    from dcc_lab.annealing.compiling import require_compiler
    from dcc_lab.planning import Options

    require_compiler()
    names = {field.name for field in fields(Options)}
    given = {name: x for name, x in vars(args).items() if name in names and x is not None}
    if "correlation" in given:
        given["runs"] = 0
    return Options(**given)


def _carried_flags(args: argparse.Namespace) -> list[str]:
    """The last plan's flags that describe the factory, but for those that are given again."""
    from dcc_lab.planning.memory import stored_flags

    left_out = {f"--{name.replace('_', '-')}" for name, value in vars(args).items() if value is None}
    flags = [flag for flag in stored_flags(args.last) or () if flag.partition("=")[0] in left_out]
    if flags:
        _say(f"as in the last plan: {shlex.join(flags)}")
    return flags


def _plan_reading(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("plan", "sequence", "date_order", "decimal", "encoding")}


def _load(args: argparse.Namespace) -> Book:
    from dcc_lab.books import load_book

    columns: dict[str, str] = {}
    for name, header in args.column or ():
        if columns.setdefault(name, header) != header:
            raise ValueError(f"--column gives {name} twice: as {columns[name]!r} and as {header!r}")
    book = load_book(
        args.book,
        start=args.start,
        date_order=args.date_order,
        columns=columns,
        days_off=args.days_off or (),
        decimal=args.decimal,
        encoding=args.encoding,
        skip=args.skip or (),
        efficiency=args.efficiency,
    )
    for note in book.notes:
        _say(note)
    return book


def _check_command(args: argparse.Namespace, book: Book) -> str:
    """The check that repeats this run's figures, on a later day too."""
    flags: list[tuple[str, object]] = [
        ("start", book.start),
        ("days_off", ",".join(args.days_off or ()) or None),
    ]
    flags += [("column", "=".join(pair)) for pair in args.column or ()]
    flags.append(("skip", ",".join(args.skip or ()) or None))
    for name in ("efficiency", "date_order", "decimal", "encoding", "gamma", "correlation"):
        flags.append((name, getattr(args, name)))
    flags.append(("max_lots", _options(args).max_lots))
    words = [w for name, value in flags if value is not None for w in (f"--{name.replace('_', '-')}", value)]
    return _command("check", args.book, args.out / "plan.xlsx", *words)


def _command(*words: object) -> str:
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["dcc", *map(str, words)])


def _say(text: str, stream: TextIO | None = None) -> None:
    """Print, with control characters spelt out so that a name cannot steer the terminal."""
    stream = stream or sys.stdout
    try:
        print(
            re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f]", lambda c: ascii(c[0])[1:-1], text), file=stream, flush=True
        )
    except BrokenPipeError:  # the reader has left, as `head` does; the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


# ---- The flags


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="dcc", description="Schedule an order book on lines whose daily output is uncertain."
    )
    parser.add_argument("--version", action="version", version=f"dcc {_version()}")
    commands = parser.add_subparsers(required=True, title="commands")

    def command(name: str, run: object, purpose: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        sub.add_argument(
            "book", type=Path, metavar="BOOK", help="an .xlsx workbook, or a folder of CSV files"
        )
        sub.set_defaults(run=run)
        return sub

    command("template", _template, "write a small example order book to fill in")

    solve = command("solve", _solve, "search for plans, choose one, and write them out")
    files = "front.csv, lots.csv, plan.xlsx and report.html"
    solve.add_argument("--out", type=Path, required=True, metavar="DIR", help=f"the folder for {files}")
    _add_search_flags(solve)
    add = solve.add_argument_group("the next morning").add_argument
    add(
        "--from", dest="last", type=Path, metavar="PLAN", help="keep this plan, and change it only for a gain"
    )
    add("--gain", type=float, metavar="DAYS", help="what each edit of it must save (default 0.25)")

    check = command("check", _check, "score a plan that was edited or made by hand")
    add = check.add_argument
    add("lots", type=Path, metavar="LOTS", help="a CSV file or workbook with columns line, order, quantity")
    add("--hold-starts", action="store_true", help="delay every lot until its start, as not_before does")
    add("--out", type=Path, metavar="DIR", help=f"also write {files} for this plan")
    add("--max-lots", type=_whole, metavar="K", help="lots an order in the due-date plan it is compared with")

    commands.add_parser("figures", help="write the paper's tables, figures and notebooks under this folder")

    for sub in solve, check:
        add = sub.add_argument_group("reading a plan").add_argument
        add("--plan", type=_whole, metavar="N", help="which plan of the file (default: the lowest number)")
        add(
            "--sequence",
            choices=("position", "rows"),
            default="position",
            help="what sets each line's sequence: the column position (default), or the rows from the top",
        )
        _add_noise_flags(sub)
        _add_reading_flags(sub)
    return parser


def _add_search_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add(
        "--prefer",
        metavar="GOAL",
        help="plain (default): the fewest changes of style and lots and the least work, within --margin of "
        "the least expected tardiness; or the least expected tardiness, earliness, or their sum: balanced",
    )
    add(
        "--margin",
        type=float,
        metavar="DAYS",
        help="of expected tardiness (default: 0.1 plus 5%% of the least)",
    )
    add("--wait", action="store_true", help="let lines stand idle, so that orders end less early")
    add(
        "--seconds",
        type=float,
        metavar="S",
        help="search this long (default: 2 to 20, by the number of orders)",
    )
    add("--evaluations", type=_whole, metavar="N", help="or this many simulations, which repeats exactly")
    add("--seed", type=_whole, metavar="N", help="the search's random seed (default 1)")
    add("--max-lots", type=_whole, metavar="K", help="the most lots an order (default: as many as help)")
    add(
        "--robustness",
        metavar="TYPE",
        help="type1 (default) minimises expected days; type2 minimises days at normal output, within --eta",
    )
    add("--eta", type=float, metavar="E", help="under type2, the largest deviation in days (default 5)")
    add(
        "--algorithm",
        metavar="NAME",
        help=f"anneal (default), or one of the paper's, under type2 with two lots: {PAPER_ALGORITHMS}",
    )


def _add_noise_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("uncertain output").add_argument
    add("--gamma", type=float, metavar="G", help="daily output varies by up to this proportion (default 0.3)")
    add(
        "--correlation",
        type=float,
        metavar="R",
        help="of a line's luck from day to day (default 0, with a second chance at 0.6 beside each)",
    )


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the order book").add_argument
    add("--start", type=_date, metavar="DATE", help="the date of day 1, as YYYY-MM-DD (default: today)")
    add("--days-off", type=_words, action="extend", metavar="DAYS", help="such as sun or sat,sun")
    add("--date-order", choices=("dmy", "mdy"), help="whether 03/04 has the day or the month first")
    add(
        "--column",
        type=_pair,
        action="append",
        metavar="NAME=HEADER",
        help="where to find a column, such as due=Exf-SX, or status= to ignore one; may be repeated",
    )
    add("--skip", type=_words, action="extend", metavar="ROWS", help="hidden, struck or both")
    add(
        "--efficiency",
        type=float,
        metavar="E",
        help="of every line on a style that has no column, such as 0.7",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, a point or a comma")
    add("--encoding", metavar="NAME", help="of CSV files, such as cp1252 (default: detected)")


def _whole(text: str) -> int:
    """Also in the paper's spelling: 3e5."""
    try:
        return int(text)
    except ValueError:
        if re.fullmatch(r"\d+(\.\d+)?[eE]\+?\d+", text) and float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def _date(text: str) -> date:
    try:
        return date.today() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date written as YYYY-MM-DD") from None


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _pair(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not (name.strip() and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=HEADER, such as due=Exf-SX")
    return name.strip(), header


def _version() -> str:
    try:
        return metadata.version("dcc-idvca")
    except metadata.PackageNotFoundError:
        return "(not installed)"


if __name__ == "__main__":
    raise SystemExit(main())
