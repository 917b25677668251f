"""DataFrames as task lists, and results as DataFrames."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.projects import single
from support.shared import ROOT

import splitplan as sp

TASKS, TEAM = ROOT / "examples/tasks.csv", ROOT / "examples/team.csv"


def links(project):
    return {own.name: [link.activity for link in own.predecessors] for own in project.activities}


@pytest.mark.parametrize(
    "how", [{}, {"dtype": str}, {"index_col": 0}, {"dtype_backend": "numpy_nullable"}], ids=str
)
def test_a_frame_reads_as_the_file_that_it_came_from(how):
    tasks, team = (pd.read_csv(path, **how) for path in (TASKS, TEAM))
    expected = replace(sp.read(TASKS, team=TEAM, start="2027-03-01"), name="")
    assert sp.read(tasks, team=team, start="2027-03-01") == expected


def test_cells_may_be_lists_dicts_dates_and_floats_beside_missing_values():
    frame = pd.DataFrame(
        {
            "id": [10, 20, 30],
            "name": ["a", "b", "c"],
            "duration": np.array([1, 2, 3], np.float32),
            "predecessors": [np.nan, 10.0, [10, "b"]],
            "resources": [{"dev": 2}, ["dev", "qa"], None],
            "deadline": pd.to_datetime([None, None, "2027-03-12"]),
        }
    )
    project = sp.read(frame, team=[("A", "dev"), ("B", "dev"), ("C", "qa")], start="2027-03-01")
    assert links(project) == {"a": [], "b": ["a"], "c": ["a", "b"]}
    assert [dict(own.modes[0].demands) for own in project.activities] == [
        {"dev": 2},
        {"dev": 1, "qa": 1},
        {},
    ]
    assert [own.deadline for own in project.activities] == [None, None, 10]


def test_an_index_of_words_has_the_names():
    frame = pd.DataFrame({"duration": [1, 2], "predecessors": [None, "a"]}, index=["a", "b"])
    assert links(sp.read(frame)) == {"a": [], "b": ["a"]}


def test_links_by_row_number_are_refused_once_the_rows_have_moved():
    frame = pd.DataFrame(
        {"task": list("abc"), "duration": [3, 2, 1], "predecessors": [None, None, 1]}
    )
    assert links(sp.read(frame))["c"] == ["a"]
    with pytest.raises(sp.InputError, match="sorted or filtered"):
        sp.read(frame.iloc[[1, 0, 2]])
    assert links(sp.read(frame.assign(predecessors=[None, None, "a"]).iloc[[1, 0, 2]]))["c"] == [
        "a"
    ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"duration": pd.to_timedelta([5], "D")}, 'row 2: "duration": .* calendar days'),
        ({"duration": [1], "predecessors": [[("a", "SS")]]}, "Write a link"),
        ({"duration": [-1]}, "the DataFrame, row 2: .*negative"),
        ({"length of it": [1]}, "no header row"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(columns, message):
    with pytest.raises(sp.InputError, match=message):
        sp.read(pd.DataFrame({"task": ["a"], **columns}))


def test_a_result_as_frames():
    result = sp.solve(single(), "tree", assist=False)
    assert result.to_dataframe().equals(result.schedule.to_dataframe())
    assert result.to_dataframe().to_numpy().tolist() == [["task", 0, 0, 2], ["task", 0, 4, 5]]
    assert result.to_dataframe("activities").to_numpy().tolist() == [["task", 0, 0, 5, 1]]
    history = result.to_dataframe("history")
    assert history["makespan"].isna().iloc[0]
    assert history.iloc[-1][["makespan", "lower_bound", "gap", "source"]].tolist() == [
        5,
        5,
        0,
        "tree",
    ]
    assert sp.solve(single(deadline=1)).to_dataframe().empty


def test_a_dated_result_as_frames():
    result = sp.solve(sp.read(TASKS, team=TEAM, start="2027-03-01"))
    for kind in ("segments", "activities", "people"):
        assert result.to_dataframe(kind)["first_day"].min().date() == result.start_date
    assert len(result.to_dataframe("people")) == sum(len(own.people) for own in result.schedule)


def test_links_counted_from_0_are_never_misread():
    frame = pd.DataFrame({"task": [0, 1, 2], "duration": [1, 2, 3], "predecessors": [[], [0], [1]]})
    assert links(sp.read(frame)) == {"0": [], "1": ["0"], "2": ["1"]}
    with pytest.raises(sp.InputError, match="could mean none, or the first row"):
        sp.read(frame.assign(task=list("abc")))
    assert links(sp.read(frame.assign(task=list("abc")).rename_axis("ID")))["b"] == ["a"]
