"""The page as Chromium shows it."""

import re
import shutil
from itertools import pairwise

import pytest
from playwright.sync_api import sync_playwright
from support import month

import splitplan as sp

PROGRAM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), 0
)
pytestmark = pytest.mark.skipif(not PROGRAM, reason="Chromium is not installed")
BOXES = "all => all.map(own => own.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=PROGRAM)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, which may load nothing else and raise no dialog or error."""
    path, events = tmp_path / "plan.html", []
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

    def open_page(result):
        sp.write(result, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert set(events) == {path.as_uri()}


def row(page, name):
    return page.locator(".gantt .row", has=page.locator(".name").get_by_text(name, exact=True))


def style(locator, name):
    return locator.evaluate_all("(all, name) => all.map(e => getComputedStyle(e)[name])", name)


def days(page, mark):
    """The labels of the axis between which a mark lies."""
    ticks, box = page.locator(".gantt .tick"), mark.bounding_box()
    edges = zip(ticks.all_inner_texts(), ticks.evaluate_all(BOXES), strict=True)
    return [text for text, own in edges if box["x"] - 2 < own["x"] < box["x"] + box["width"] - 2]


def test_it_leads_with_a_sentence_and_speaks_in_dates(show):
    page = show(month.result("08"))
    assert page.inner_text(".lead") == "Ends on 29 March 2027; no plan can end earlier."
    assert not re.search(r"\[\d+, \d+\)|Mode", page.inner_text("body"))
    assert "Fitter 2 is away from 10 March to 11 March" in page.inner_text(".why")


def test_bars_baselines_and_deadlines_lie_under_their_dates(show):
    page = show(month.result("22"))
    assert days(page, row(page, "Kitchen").locator(".bar")) == ["24 Mar", "25 Mar", "26 Mar"]
    assert days(page, row(page, "Inspection").locator(".old")) == ["29 Mar"]
    deadline = row(page, "Handover").locator(".deadline").bounding_box()["x"]
    after = page.locator(".gantt .tick", has_text="2 Apr").bounding_box()["x"]
    assert deadline == pytest.approx(after, abs=2)


def test_colour_tells_late_from_critical_from_other_work(show):
    page = show(month.result("22"))
    late, critical, also, other = (
        style(row(page, name).locator(".bar, .milestone"), "backgroundColor")[0]
        for name in ("Handover", "Lights", "Fire alarm", "Kitchen")
    )
    assert critical == also
    assert len({late, critical, other}) == 3
    assert 'the deadline of "Handover"' in page.inner_text(".alert")
    assert page.inner_text(".lead").endswith("misses 1 deadline.")


def test_groups_links_and_done_work_are_visible(show):
    page = show(month.result("22"))
    assert page.locator(".group .name").all_inner_texts() == ["Design", "Build"]
    assert style(row(page, "Survey").locator(".name"), "textDecorationLine") == ["line-through"]
    assert row(page, "Sockets").locator(".share").inner_text() == "50%"
    source, target = (row(page, n).locator(".bar").bounding_box() for n in ("Doors", "Inspection"))
    links = page.locator("path.link").evaluate_all(BOXES)
    ends = pytest.approx((source["x"] + source["width"], target["x"]), abs=2)
    assert any((own["left"], own["right"]) == ends for own in links)


@pytest.mark.parametrize("how", ["pointer", "keyboard", "lane"])
def test_a_task_shows_its_details_and_lights_up_in_the_lanes(show, how):
    page = show(month.result("08"))
    assert page.locator(".tip:visible").count() == 0
    task, shifts = row(page, "Partitions"), page.locator(".shift")
    if how == "keyboard":
        task.focus()
    else:
        (task if how == "pointer" else shifts.filter(has_text="2.2").first).hover()
    (details,) = page.locator(".tip:visible").all_inner_texts()
    for fact in ("Partitions", "Tue 9 Mar to Wed 17 Mar", "Fitter 1, Fitter 2", "2 days later"):
        assert fact in details
    strengths = zip(shifts.all_inner_texts(), style(shifts, "opacity"), strict=True)
    assert [text for text, opacity in strengths if float(opacity) > 0.5] == ["2.2"] * 4


@pytest.mark.parametrize("medium", ["screen", "print"])
@pytest.mark.parametrize("tasks", [30, 300])
def test_it_is_legible(show, tasks, medium):
    page = show(month.long_result(tasks))
    page.emulate_media(media=medium)
    names = page.locator(".gantt .name")
    assert names.count() == tasks + tasks // 10
    assert min(float(size[:-2]) for size in style(names, "fontSize")) >= 11
    rows = page.locator(".gantt tbody .row").evaluate_all(BOXES)
    assert all(a["bottom"] <= b["top"] + 0.5 and a["height"] >= 15 for a, b in pairwise(rows))
    ticks = page.locator(".gantt .tick").evaluate_all(BOXES)
    assert len(ticks) >= 4
    assert all(a["right"] <= b["left"] for a, b in pairwise(ticks))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_dates_and_the_lanes_stay_in_view_in_a_long_chart(show):
    page = show(month.long_result(300))
    page.locator(".task").nth(150).evaluate("own => own.scrollIntoView({block: 'center'})")
    head, lanes = (page.locator(own).bounding_box() for own in (".gantt thead", ".lanes"))
    assert head["y"] == pytest.approx(0, abs=1)
    assert lanes["y"] + lanes["height"] == pytest.approx(900, abs=1)
    assert lanes["height"] < 450


def test_work_ahead_comes_first_when_much_is_done(show):
    kinds = (
        show(month.long_result(60, done=25))
        .locator(".task, .done")
        .evaluate_all("all => all.map(own => own.classList[1])")
    )
    assert kinds == ["task"] * 5 + ["done"] * 5 + ["task"] * 30 + ["done"] * 20


def test_names_stay_text(show):
    names = [
        "<script>alert(1)</script>",
        '"><img src=x onerror=alert(1)>',
        "</style>{a}",
        "設計 &amp;",
    ]

    def project(deadline):
        activities = [
            sp.Activity(name, [(2, {name: 1})], names[:k], id=name, group=name, deadline=deadline)
            for k, name in enumerate(names)
        ]
        people = [sp.Person(name, days_off="Tue" * bool(deadline) or ()) for name in names]
        return sp.Project(
            activities, name=names[0], calendar=sp.Calendar("2027-03-01"), people=people
        )

    page = show(sp.solve(project(3), baseline=sp.solve(project(None))))
    assert page.locator("script, img").count() == 0
    assert page.title() == names[0]
    for part in (".task", ".group", ".person"):
        assert page.locator(f"{part} .name").all_inner_texts() == names
    assert names[1] in page.inner_text(".why")
