"""Names of values and indices, and notes with placeholders, in a CPMpy model."""

import enum
import runpy
from pathlib import Path

import cpmpy as cp
import pytest

import wipeout


class Shift(enum.IntEnum):
    off = 0
    early = 1
    late = 2


def roster(names=("off", "early", "late")):
    shift = cp.intvar(0, 2, shape=(2, 2), name="shift")
    wipeout.name_values(shift, names)
    wipeout.name_indices(shift, ["Ann", "Dana"], ["Sat", "Sun"])
    return shift


@pytest.mark.parametrize("names", [["off", "early", "late"], {2: "late", 0: "off", 1: "early"}, Shift])
def test_values_are_shown_and_assumed_by_name(names):
    shift = roster(names)
    rest = (shift[1, 0] == 2).implies(shift[1, 1] == 0)
    rest.set_description("{0[0]} rests on {1[1]} after {0}, {2} {0, 1}")
    session = wipeout.Session(rest)
    for assume in ("shift[1,0]=2", "shift[Dana,Sat]=late", {shift[1, 0]: "late"}, shift[1, 0] == 2):
        answer = session.why(assume=assume, why_not="shift[1,1]=early")
        assert answer.givens[0].assumption.value == 2
        (citation,) = answer.steps[0].citations
        assert citation.note == "Dana rests on Sun after shift[1,0], {2} {0, 1}"
        assert citation.text == "shift[1,0] = late → shift[1,1] = off"
        assert "shift[1,1] ≠ early" in str(answer)


def test_placeholders_follow_the_order_of_cpmpy():
    start = cp.intvar(0, 1, shape=2, name="start")
    length = cp.intvar(2, 3, shape=2, name="length")
    end = cp.intvar(0, 4, shape=2, name="end")
    machine = wipeout.describe(cp.Cumulative(start, length, end, [1, 1], 1), "{0} and {1}")
    assert wipeout.why(machine).steps[0].citations[0].note == "start[0] and start[1]"


def test_a_list_is_described_and_still_solves():
    shift = roster()
    posted = wipeout.describe((days[0] < days[1] for days in shift), "{0[0]} moves on", classes="contract")
    assert cp.Model(posted).solve()
    assert wipeout.why(posted, why_not="shift[Dana,Sat]=late").steps[0].citations[0].note == "Dana moves on"


@pytest.mark.parametrize(
    ("names", "complaint"),
    [(["off", "on"], "value 2 of shift.* has no name"), (["a", "b", "a"], "used twice"), (["a", "b", "0"], "number")],
)
def test_names_that_could_mislead_are_refused(names, complaint):
    with pytest.raises(wipeout.ModelError, match=complaint):
        wipeout.why(roster(names)[0, 0] > 0)


def test_indices_must_fit_a_whole_array():
    shift = roster()
    with pytest.raises(wipeout.ModelError, match="whole array"):
        wipeout.name_indices(shift[1:], ["Dana"])
    with pytest.raises(wipeout.ModelError, match="a name for each of 0..1"):
        wipeout.name_indices(shift, None, ["Sat"])


def test_the_example_counts_in_the_modellers_words(capsys):
    runpy.run_path(str(Path(__file__).parents[1] / "examples" / "weekend.py"), run_name="__main__")
    assert "Sunday needs a nurse late" in capsys.readouterr().out.partition("To give up:")[2]
