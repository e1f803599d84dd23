"""Readings as text, and the forks of the book."""

from dataclasses import replace

import numpy as np
import pytest

from dcc_core import Settings
from dcc_lab import generate_book
from dcc_lab.readings import FORKS, Reading


def test_a_reading_reaches_the_settings_the_problem_and_the_book():
    reading = Reading.parse(" SBX_swap = False, eta=2,load=0.5, exponent=2,")
    assert reading.settings == Settings(sbx_swap=False, exponent=2)
    assert reading.problem(book := reading.book(40, 40)).eta == 2
    assert book.due.tolist() == generate_book(40, 40, load=0.5).due.tolist()
    assert reading.touching("dgea").text == "eta=2,exponent=2,load=0.5"


def test_every_choice_survives_being_written_down():
    for name, fork in FORKS.items():
        readings = [Reading.of(**{name: choice}) for choice in fork.choices]
        assert [Reading.parse(reading.text)[name] for reading in readings] == list(fork.choices)
        assert readings[0] == Reading()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sbx_swop=false", "is it sbx_swap"),
        ("plans_counted=holding", "a way of scoring"),
        ("chance_bar=0.5", "a way of scoring"),
        ("sbx_swap", "name=choice"),
        ("sbx_swap=no", "true or false"),
        ("eta=true", "not be true or false"),
        ("pairing=dual", "pairing must be one of"),
        ("eta=1,eta=2", "twice"),
        ("gamma=1", "gamma must"),
        ("load=full", "load must"),
        ("book_seed=-1", "book_seed must"),
        ("size=0", "size must"),
        ("size_60=-1", "size must"),
        ("correlation_40=2", "correlation must"),
        ("size_50=2", "is it size_"),
    ],
)
def test_a_bad_reading_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Reading.parse(text)


def test_each_fork_of_the_book_changes_its_own_field_alone():
    book = generate_book(40, 1)
    for choice, field in (
        ({"load": 0.325}, "due"),
        ({"off_speciality": 0.5}, "efficiency"),
        ({"learning": False}, "learning"),
        ({"release_days": True}, "release"),
    ):
        other = generate_book(40, 1, **choice)
        assert [name for name in vars(book) if not np.array_equal(vars(book)[name], vars(other)[name])] == [
            field
        ]
    assert generate_book(40, 1, load=0.325).due == pytest.approx(2 * book.due, abs=1)
    assert set(generate_book(40, 1, off_speciality=0.5).efficiency.flat) == {0.5, 1}
    assert (
        generate_book(40, 1, learning=False).learning.tolist() == replace(book, learning=1).learning.tolist()
    )


def test_a_release_day_lies_in_the_first_half_of_an_orders_time():
    book = generate_book(200, 1, release_days=True)
    assert (book.release >= 1).all() and (book.release <= np.maximum(book.due / 2 + 0.5, 1)).all()
    assert (book.release / book.due).mean() == pytest.approx(0.25, abs=0.03)


def test_a_bundle_stands_for_its_options():
    assert Reading.parse("default") == Reading()
    reading = Reading.parse("eta=2, dvc = as-platemo")
    assert (reading["eta"], reading["dvc_probe"], reading["dvc_repeats"]) == (2, "nudge", 3)


def test_size_scales_the_minutes_and_the_due_days_alone():
    book, large = generate_book(40, 1), generate_book(40, 1, size=3)
    assert large.minutes_per_piece == pytest.approx(3 * book.minutes_per_piece)
    assert large.due == pytest.approx(3 * book.due, abs=2) and (large.quantity == book.quantity).all()


def test_each_instance_may_have_its_own_size_and_correlation():
    reading = Reading.parse("size=2, size_40=1, correlation_60=0.5")
    assert Reading.parse(reading.text) == reading and reading.changes_book
    for orders, size, correlation in (40, 1, 0), (60, 2, 0.5), (10, 2, 0):
        book = reading.book(orders, 1)
        assert (
            book.minutes_per_piece.tolist() == generate_book(orders, 1, size=size).minutes_per_piece.tolist()
        )
        assert reading.problem(book).correlation == correlation
    assert not Reading.parse("correlation_60=0.5").changes_book
