"""Each study at its quick size. The papers' figures are compared in the docs, not asserted here."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.shared import shared

import splitplan as sp
from splitplan.benchmarks import Study, study
from splitplan.benchmarks.studies.runs import STUDIES


def run(name, **more):
    with ThreadPoolExecutor(1) as executor:
        outcome = study(name, executor=executor, **more)
    assert all(row["makespan"] and not row["error"] for row in outcome.rows)
    assert outcome.plot().axes[0].has_data()
    return outcome


def makespans(outcome, variant):
    return [row["makespan"] for row in outcome.rows if row["variant"] == variant]


def no_longer(outcome, relaxed, strict):
    bounds = [row["lower_bound"] for row in outcome.rows if row["variant"] == relaxed]
    return all(
        bound <= makespan
        for bound, makespan in zip(bounds, makespans(outcome, strict), strict=True)
    )


def test_splitting():
    outcome = run("splitting", time_limit=1)
    assert len(outcome.rows) == 2 * (64 + 108)
    assert no_longer(outcome, "free", "none")
    improved = [
        f < n for f, n in zip(makespans(outcome, "free"), makespans(outcome, "none"), strict=True)
    ]
    summary, screening, _ = outcome.tables()
    assert summary.rows[1] == ("Experiment 1: improved", f"{sum(improved[:64]) / 64:.2%}", "49%")
    assert all(0 <= float(row[2].lstrip("<")) <= 1 for row in screening.rows[1:])


def test_heuristics():
    outcome = run("heuristics", data=shared("data"))
    text = str(outcome)
    assert all(f"Table {number}" in text for number in ("5.9", "5.11", "5.12", "5", "7", "8"))
    assert "12.55%" in text
    assert all(row["splits"] == 0 for row in outcome.rows if "unsplit" in row["variant"])


def test_assumptions():
    outcome = run("assumptions", time_limit=0.2)
    chains = (
        ("RCPSP", "PRCPSP", "PRCPSP-FT", "PDTRTP-FT"),
        ("RCPSP", "DTRTP", "PDTRTP", "PDTRTP-FT"),
    )
    for chain in chains:
        assert all(no_longer(outcome, chain[k + 1], chain[k]) for k in range(3))
    assert "21.09%" in str(outcome)


def test_mode_identity():
    outcome = run("mode-identity", time_limit=0.5)
    assert no_longer(outcome, "paper", "all")
    shares = outcome.tables()[1].rows[-2]
    assert sum(float(share.rstrip("%")) for share in shares[2:]) == pytest.approx(100, abs=0.1)


def test_warm_start():
    with ThreadPoolExecutor(1) as executor:
        outcome = study("warm-start", executor=executor, time_limit=0.3)
    frame = outcome.to_dataframe()
    assert len(frame) == 2 * 16
    for row in outcome.rows:
        start = row["variant"].partition(", ")[2]
        assert row["found_by"] in (row["engine"], None if start == "cold" else start)
        assert row["bound_by"] in (row["engine"], None)
        assert (row["start_makespan"] is None) == (start == "cold")
    assert [len(table.rows) for table in outcome.tables()] == [17, 17]
    assert len(outcome.plot().axes[0].patches) == 16


def test_patterson_through_the_command_gives_the_published_cut(cli):
    code, out, _ = cli("study", "patterson", "--full", "--data", shared("data"), "--jobs", 1)
    assert code == 0
    assert "0.7823%    0.7823%" in out
    assert "0 of 220 exact runs were not proved optimal" in out
    assert Path("patterson.png").exists()


@pytest.mark.parametrize("name", list(STUDIES))
def test_a_study_interrupted_before_its_first_row_still_prints(name):
    assert "0 of 0 exact runs" in str(Study(name, [], complete=False))


def test_bad_names_and_missing_data():
    with pytest.raises(sp.InputError, match='Did you mean "mode-identity"'):
        study("mode_identity")
    with pytest.raises(sp.InputError, match="--data"):
        study("patterson")
