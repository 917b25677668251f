import json
from pathlib import Path

import pytest
from support.shared import EXAMPLE, ROOT

import splitplan as sp
from splitplan.cli import chart_process
from splitplan.common.processes import start_python
from splitplan.solver import warm_starts
from splitplan.verifier.rules import violations


def test_solve_prints_a_table_and_a_summary(cli):
    code, out, err = cli("solve", EXAMPLE)
    assert (code, err) == (0, "")
    assert out.split()[:5] == ["Activity", "Mode", "Start", "End", "Segments"]
    assert "optimal: makespan 16" in out


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
def test_json_is_the_result_and_nothing_else(cli, engine):
    out = cli(
        "solve", EXAMPLE, "--json", "--engine", engine, "--splitting", "none", "-o", "r.json"
    ).out
    assert json.loads(out)["makespan"] == 21
    assert out == Path("r.json").read_text()


def test_a_heuristic_result_warm_starts_the_milp_and_verifies(cli):
    options = ("--option", "method=dm", "--option", "split_priority=False")
    assert cli("solve", EXAMPLE, "--engine", "mrs", *options, "-o", "start.json").code == 0
    assert (
        cli("solve", EXAMPLE, "--engine", "milp", "--warm-start", "start.json", "-o", "r.json").code
        == 0
    )
    assert cli("verify", EXAMPLE, "r.json")[:2] == (
        0,
        f"valid: makespan 16, {sp.read_result('r.json').splits} splits\n",
    )
    code, out, _ = cli("verify", EXAMPLE, "r.json", "--splitting", "none")
    assert code == 1
    assert 'its splitting is "none"' in out


def test_verify_checks_the_stated_makespan(cli):
    Path("r.json").write_text(json.dumps(sp.solve(sp.read(EXAMPLE)).to_dict() | {"makespan": 9}))
    code, out, _ = cli("verify", EXAMPLE, "r.json")
    assert code == 1
    assert "given as 9, but is 16" in out


def test_convert(cli):
    source = ROOT / "tests" / "data" / "small.mm"
    assert cli("convert", source, "p.json", "--no-budgets", "--splitting", "free").code == 0
    assert sp.read("p.json") == sp.read(source, budgets=False).with_splitting("free")


def test_no_schedule_is_exit_code_1(cli):
    sp.write(sp.Project([sp.Activity("a", duration=3, deadline=2)]), "p.json")
    code, out, _ = cli("solve", "p.json")
    assert code == 1
    assert 'infeasible: the deadline of "a" (2)' in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.json"], "missing.json: cannot be read"),
        (["solve", EXAMPLE, "--engine", "cspat"], 'Did you mean "cpsat"'),
        (["solve", EXAMPLE, "--option", "x"], "KEY=VALUE"),
        (["solve", EXAMPLE, "-o", "nowhere/r.json"], "no folder"),
        (["solve", EXAMPLE, "-o", "r.doc"], "cannot write"),
        (["solve", EXAMPLE, "-o", EXAMPLE], "the input file"),
        (["solve", EXAMPLE, "--warm-start", EXAMPLE], "a project, not a result"),
        (["solve", EXAMPLE, "--time-limit", "soon"], "--time-limit"),
    ],
)
def test_bad_input_is_one_message_and_exit_code_2(cli, arguments, message):
    code, out, err = cli(*arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert "Traceback" not in err


def test_names_are_not_markup_or_terminal_codes(cli):
    sp.write(sp.Project([sp.Activity("[red]:smile:\x1b[2J", duration=1)]), "p.json")
    assert r"[red]:smile:\x1b[2J" in cli("solve", "p.json").out


def test_a_terminal_gets_live_progress(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "best 16  bound 16" in cli("solve", EXAMPLE).err


def test_a_warm_start_is_verified_once_and_its_faults_name_its_file(cli, monkeypatch):
    checks = []
    monkeypatch.setattr(
        warm_starts, "violations", lambda *pair: checks.append(1) or violations(*pair)
    )
    sp.write(sp.solve(sp.read(EXAMPLE)), "start.json")
    assert (cli("solve", EXAMPLE, "--warm-start", "start.json").code, len(checks)) == (0, 1)
    code, _, err = cli("solve", EXAMPLE, "--warm-start", "start.json", "--splitting", "none")
    assert (code, err.splitlines()[0]) == (2, "error: start.json: the warm start is not valid:")


def test_the_table_flags_reach_every_command_that_reads_a_project(cli):
    tasks, team = ROOT / "examples" / "tasks.csv", ROOT / "examples" / "team.csv"
    flags = ("--team", team, "--start", "2027-03-01", "--week", "Mon-Sat", "--country", "DE")
    flags += ("--holidays", "2027-03-02,2027-03-03", "--holidays", "2027-03-09")
    assert cli("convert", tasks, "p.json", *flags).code == 0
    holidays = ["2027-03-02", "2027-03-03", "2027-03-09"]
    assert sp.read("p.json").calendar == sp.Calendar("2027-03-01", "Mon-Sat", holidays, "DE")
    assert cli("solve", tasks, *flags, "--engine", "nhsp", "-o", "r.json").code == 0
    assert cli("verify", "p.json", "r.json").code == 0
    assert cli("verify", tasks, "r.json", *flags).code == 0
    assert cli("verify", tasks, "r.json", *flags[:4]).code == 1


@pytest.mark.parametrize("process_works", [True, False])
def test_a_chart_is_the_same_from_a_second_process_or_without_it(cli, monkeypatch, process_works):
    drawn_here = []
    monkeypatch.setattr(chart_process, "cores", lambda: 2)
    monkeypatch.setattr(
        chart_process, "write", lambda *both: drawn_here.append(1) or sp.write(*both)
    )
    if not process_works:
        monkeypatch.setattr(
            chart_process, "start_python", lambda _, **more: start_python(["-c", ""], **more)
        )
    assert cli("solve", EXAMPLE, "--engine", "nhsp", "--workers", 2, "-o", "c.png").code == 0
    sp.write(sp.solve(sp.read(EXAMPLE), "nhsp"), "own.png")
    assert Path("c.png").read_bytes() == Path("own.png").read_bytes()
    assert bool(drawn_here) != process_works
