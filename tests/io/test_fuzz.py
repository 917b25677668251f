"""Mutated files either open or get an InputError, and what opens can be solved and written."""

import io
import random
import warnings
import zipfile

import openpyxl
import pytest
from support.shared import ROOT
from support.tiny import seeds

import splitplan as sp

DATA = ROOT / "tests" / "data"
WORDS = [
    *(
        b"-1",
        b"0",
        b"1.5",
        b"1e400",
        b"9" * 30,
        b"null",
        b"true",
        b"[]",
        b"{}",
        b'""',
        b"NaN",
        b'"',
    ),
    *(
        b",",
        b";",
        b"\n",
        b"\0",
        b"\xff",
        b"\t",
        b" ",
        b"\\ud800",
        "²".encode(),
        "٣".encode(),
        b"SS+",
    ),
    *(b"&", b"/", b"50%", b"edays", b"Total", b"All", b"#N/A", b"..", b"PT0H", b"2149-12-31"),
    *(b"x2", b"[50%]", b"0001-01-01", b"9999-12-31", b"31/2/27", b"1.2.3", b"-", b"(", b"=", b"*"),
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 8, 60])
        if rng.random() < 0.4:  # Replace one whole value.
            while start and data[start - 1 : start] not in b':,[>" \n\t':
                start -= 1
            end = start
            while end < len(data) and data[end : end + 1] not in b',]}<" \n\t':
                end += 1
        elsewhere = rng.randrange(len(data) + 1)
        data = (
            data[:start] + rng.choice([*WORDS, b"", data[elsewhere : elsewhere + 20]]) + data[end:]
        )
    return data


def mutated_workbook(data, rng):
    source, buffer = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 12])
    with zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, mutated(source.read(name), rng) if name == victim else source.read(name)
            )
    return buffer.getvalue()


def sample_workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for line in (DATA / "rules.csv").read_text().splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(buffer)
    return buffer.getvalue()


def dated(path):
    return sp.read(path, start="2027-03-01")


def as_team(path):
    return sp.read(ROOT / "examples" / "tasks.csv", team=path, start="2027-03-01")


def verified(path):
    sp.verify(sp.read(DATA / "format1/project.json"), sp.read_result(path))


READERS = {
    "project.json": (DATA / "format1/project.json", sp.read),
    "result.json": (DATA / "format1/result.json", verified),
    **{name: (DATA / name, sp.read) for name in ("small.mm", "small.rcp", "small.prb")},
    "tasks.csv": (DATA / "rules.csv", dated),
    "team.csv": (ROOT / "examples" / "team.csv", as_team),
    "tasks.xlsx": (None, dated),
    "planner.csv": (DATA / "planner.csv", dated),
    "leave.csv": (DATA / "leave.csv", as_team),
    **{name: (DATA / name, sp.read) for name in ("plan.xml", "plan.gan")},
}


@pytest.mark.parametrize("name", READERS)
def test_no_file_gives_a_traceback(name, tmp_path):
    source, read = READERS[name]
    data, mutate = (
        (source.read_bytes(), mutated) if source else (sample_workbook(), mutated_workbook)
    )
    path, refused = tmp_path / name, 0
    for seed in seeds(300):
        path.write_bytes(mutate(data, random.Random(seed)))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                if (project := read(path)) is not None and seed % 5 == 0:
                    sp.write(sp.solve(project, "nhsp", 1), tmp_path / "result.csv")
                    sp.write(project, tmp_path / "again.json")
                    if project.calendar and (result := sp.solve(project, "nhsp", 1)).schedule:
                        sp.write(result, tmp_path / "result.xml")
        except sp.InputError as error:
            assert str(tmp_path) in str(error) or "tasks.csv" in str(error), seed
            refused += 1
    assert 0 < refused < len(seeds(300))
