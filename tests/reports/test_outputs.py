"""Spreadsheets, charts and the web page."""

import csv
import re
from datetime import datetime
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pytest
from support.projects import busy, single
from support.shared import EXAMPLE

import splitplan as sp

NAMES = ["<script>alert(1)</script>", "=1+1", "$x$", "[red]", r"$\frac$ & -->"]


@pytest.fixture(scope="module")
def hostile():
    """Each name is that of an activity and of the person who does it."""
    activities = [sp.Activity(name, duration=2, demands={name: 1}) for name in NAMES]
    people = [sp.Person(name, days_off="Tue") for name in NAMES]
    return sp.solve(
        sp.Project(activities, people=people, calendar=sp.Calendar("2027-01-04"), name=NAMES[0])
    )


def test_csv_has_a_row_for_each_stretch_and_no_formula(hostile, tmp_path):
    sp.write(hostile, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").open(encoding="utf-8-sig")))
    assert [(row["Activity"], row["Person"], row["First day"]) for row in rows[2:4]] == [
        ("'=1+1", "'=1+1", "2027-01-04"),
        ("'=1+1", "'=1+1", "2027-01-06"),
    ]


def test_the_workbook_has_both_views_with_real_dates_and_no_formula(hostile, tmp_path):
    sp.write(hostile, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for cell in book["By task"]["A"][1:]] == NAMES
    assert book["By person"]["G3"].value == datetime(2027, 1, 6)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.add(data)


def test_the_page_is_self_contained_and_names_stay_text(hostile, tmp_path):
    sp.write(hostile, tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text()
    assert not re.search(r'(src|href)="(?!#|data:)', text)
    for page in (Page(text), Page(hostile._repr_html_())):
        assert "script" not in page.tags
        assert page.tags & {"svg", "img"}
        assert page.texts >= set(NAMES)


def test_the_chart_shows_names_as_they_are_and_dates(hostile, tmp_path):
    sp.write(hostile, tmp_path / "plan.svg")
    texts = {"".join(node.itertext()) for node in ElementTree.parse(tmp_path / "plan.svg").iter()}
    assert texts >= {*NAMES, "2027-01-04", "away"}


@pytest.mark.parametrize(
    ("suffix", "opening"), [(".png", b"\x89PNG"), (".PDF", b"%PDF"), (".svg", b"<?xml")]
)
def test_charts_of_an_undated_project(tmp_path, suffix, opening):
    sp.write(sp.solve(sp.read(EXAMPLE)), tmp_path / f"plan{suffix}")
    assert (tmp_path / f"plan{suffix}").read_bytes().startswith(opening)


def test_split_bars_are_joined_and_load_is_shown_against_capacity():
    bars, load = sp.solve(single()).plot().axes
    boxes, lines = bars.collections
    assert [sorted(set(path.vertices[:, 0])) for path in boxes.get_paths()] == [[0, 2], [4, 5]]
    assert lines.get_segments()[0][:, 0].tolist() == [0, 5]
    assert list(load.lines[0].get_ydata()) == [1, 0, 1, 1]


def test_the_names_of_100_activities_do_not_overlap():
    figure = sp.solve(busy(100), "nhsp").plot()
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) == 100
    assert all(above.y0 >= below.y1 for above, below in pairwise(boxes))


def test_nothing_to_draw(tmp_path):
    assert len(sp.solve(sp.Project([])).plot().axes) == 1
    result = sp.solve(single(deadline=1))
    assert "infeasible" in result._repr_html_()
    with pytest.raises(sp.InputError, match="no schedule to draw"):
        result.plot()
