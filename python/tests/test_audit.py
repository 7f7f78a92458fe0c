"""Audits, the values that can be chosen, and the configurator that is built on them."""

import io
import runpy
from pathlib import Path

import cpmpy as cp

import wipeout

ROOT = Path(__file__).parents[2]
BIKE = ROOT / "examples" / "bike.uvl"


def test_an_audit_cites_the_root_cause_and_is_checked():
    audit = wipeout.audit(BIKE, explain=True)
    dead = {finding.variable: finding for finding in audit.findings if finding.kind == "dead"}
    assert audit.complete
    assert dead["Aero bars"].follows_from is dead["Race kit"]
    assert dead["Race kit"].steps[-1].derives == ()
    wipeout.check(BIKE, audit)


def test_findings_and_domains_have_the_modellers_own_objects():
    x, y = cp.intvar(0, 3, shape=2, name="v")
    weaker = x <= y
    session = wipeout.Session([x < y, weaker])
    findings = session.audit(redundant=True).findings
    assert [list(finding.removed) for finding in findings if finding.variable is x] == [[3]]
    assert [finding.constraint is weaker for finding in findings if finding.kind == "redundant"] == [True]
    assert list(session.domains(assume=x >= 1)[y]) == [2, 3]
    assert session.domains(assume=x == 3).status == "unsatisfiable"


def test_the_configurator_says_why_and_undoes_a_choice(capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["configure.py", str(BIKE)])
    monkeypatch.setattr("sys.stdin", io.StringIO("Carbon\nChild seat\n1\nRace kit\n\n"))
    runpy.run_path(str(ROOT / "python" / "examples" / "configure.py"), run_name="__main__")
    output = capsys.readouterr().out
    for expected in ["(-) Child seat", "Carbon => !Rack", "1: undo Carbon", "[x] Child seat", "No product has that"]:
        assert expected in output
