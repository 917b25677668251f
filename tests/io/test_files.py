import json
import os

import pytest
from support.shared import EXAMPLE, ROOT, references
from support.tiny import seeds, tiny_project

import splitplan as sp

DATA = ROOT / "tests" / "data"
SAMPLES = [EXAMPLE, DATA / "small.mm", DATA / "small.rcp", DATA / "small.prb"]


def test_psplib():
    activities = [
        ("1", [(0,)]),
        ("2", [(2, {"R1": 3, "N1": 6}), (5, {"R1": 1, "N1": 2})], ["1"]),
        ("3", [(4, {"R1": 2, "N1": 1})], ["1"]),
        ("4", [(0,)], ["2", "3"]),
    ]
    resources = [("R1", 3), ("N1", 17, (), False)]
    assert sp.read(DATA / "small.mm") == sp.Project(
        activities, resources, name="small", splitting="none"
    )


def test_budgets_can_be_dropped():
    project = sp.read(DATA / "small.mm", budgets=False)
    assert project.resources == (sp.Resource("R1", 3),)
    assert project.activities[2].modes == (sp.Mode(4, {"R1": 2}),)


def test_patterson_with_an_activity_that_has_no_successor():
    project = sp.read(DATA / "small.rcp")
    assert project.activities[1] == sp.Activity("2", [(2, {"R1": 3, "R2": 1})], ["1"])
    assert project.activities[3].predecessors == (sp.Link("2"),)
    assert sp.solve(project).makespan == 6


def test_boctor():
    project = sp.read(DATA / "small.prb")
    assert project.activities[0].modes == (sp.Mode(2, {"R1": 3}), sp.Mode(5, {"R1": 1}))
    assert project.activities[2] == sp.Activity("3", [(1, {"R1": 1})], ["1", "2"])
    assert project.resources == (sp.Resource("R1", 3),)


@pytest.mark.parametrize(
    "name", ["psplib-mm-j20", "psplib-sm-j30", "mmlib50", "boctor50", "boctor100", "vacations30"]
)
def test_public_files_have_their_published_critical_path(name):
    for path, published, _, _ in references(name):
        ends = {}
        for activity in sp.read(path).activities:
            start = max((ends[link.activity] for link in activity.predecessors), default=0)
            ends[activity.name] = start + min(mode.duration for mode in activity.modes)
        assert published in (None, max(ends.values())), path.name


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.suffix)
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: (text.replace("  ", "\t") + "\n\n \n").encode(),
    ],
)
def test_files_as_other_systems_save_them(tmp_path, sample, encode):
    for suffix in (sample.suffix.upper(), ".txt"):
        path = tmp_path / (sample.stem + suffix)
        path.write_bytes(encode(sample.read_text()))
        assert sp.read(path) == sp.read(sample)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.suffix)
def test_a_truncated_file_is_refused(tmp_path, sample):
    text = sample.read_text().rstrip("*\n").rstrip()
    path = tmp_path / sample.name
    for length in range(0, len(text) - 2, max(1, len(text) // 150)):
        path.write_text(text[:length])
        with pytest.raises(sp.InputError, match=sample.name):
            sp.read(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.json", '{"format": 4, "tasks": []}', "format 4.*Upgrade"),
        ("p.json", '{"activities": [],\n "activities": []}', "given twice"),
        ("p.json", '{"activities":\n [,]}', "line 2, column 3"),
        ("p.json", '{"activites": []}', 'Did you mean "activities"'),
        ("p.json", '{"status": "optimal", "activities": []}', "a result, not a project"),
        ("p.json", "[" * 100_000, "nested"),
        ("p.json", '{"format": ' + "9" * 5000 + "}", "digits"),
        ("p.json", '{"name": "caf\xe9"}', "line 1: byte 0xe9.*Save the file as UTF-8"),
        ("p.rcp", "1 1\n2\n1.5 1 0", "line 3: a duration of activity 1 must be a whole number"),
        ("p.rcp", "1 1\n2\n1 -1 0", "line 3: a demand.*not be negative"),
        ("p.rcp", "1 1\n2\n1 1 1 7", "line 3: activity 1 has the successor 7"),
        ("p.rcp", "1 1\n2\n1 1 0\n5", "line 4.*after the last number"),
        ("p.rcp", "999999999 1", "past the limit"),
        ("p.doc", "hello", "not recognised"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_name_the_place_and_the_cause(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content.encode("latin-1"))
    with pytest.raises(sp.InputError, match=f"{name}: .*{message}"):
        sp.read(tmp_path / name)


def test_write_then_read_is_the_identity(tmp_path):
    for seed in seeds(100):
        project = tiny_project(seed)
        sp.write(project, tmp_path / "project.json")
        assert sp.read(tmp_path / "project.json") == project
        result = sp.solve(project, "nhsp")
        sp.write(result, tmp_path / "result.json")
        assert sp.read_result(tmp_path / "result.json") == result
        assert json.loads((tmp_path / "result.json").read_text()) == result.to_dict()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "project.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(sp.InputError, match="No space left"):
        sp.write(sp.read(EXAMPLE), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]
