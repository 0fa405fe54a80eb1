"""A sample sheet is read as people save it, and each fault is named by its row and column."""

import re
from datetime import date

import openpyxl
import pytest
from files import command
from hypothesis import given
from hypothesis import strategies as st

from fhnabc import InputError
from fhnabc._preflight import accept
from fhnabc.experiments._sheet import Row, read_sheet

PLAIN = (
    "name\tfile\tgroup\tsweeps\tstart\nZoë’s\ta.abf\tNA\t5,7\t180.5\n007\tsub/b c.abf\tdrug\t\t\n"
)


@pytest.fixture
def read(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a.abf").touch(), (tmp_path / "sub/b c.abf").touch()

    def read(content, name="cells.txt"):
        if isinstance(content, list):
            book = openpyxl.Workbook()
            book.create_sheet("notes", 0).append(["Nothing here"])
            for row in content:
                book["Sheet"].append(row)
            book.save(tmp_path / (name := "cells.xlsx"))
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(tmp_path / name)

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace("ë", "e\u0308").replace("\n", "\r"),
        "sep=;\nMy cells;;\n\n" + PLAIN.replace("\t", ";").replace("180.5", "180,5") + ";;;\n",
        ' Name, FILE,State,Sweep,Start (ms),group\nZoë’s, a.abf,3, "7,5",180.5,NA\n# gone,x\n'
        "007,sub\\b c.abf,4,ALL,n/a,drug",
        [
            [],
            [None, "name", "file", "group", "sweeps", "start"],
            [None, "Zoë’s", "a.abf", "NA", "5,7", 180.5],
            [None, "007", "sub/b c.abf", "drug"],
        ],
    ],
)
def test_each_way_of_saving_gives_the_same_rows(read, tmp_path, content):
    assert read(content) == [
        Row("Zoë’s", tmp_path / "a.abf", "NA", "5,7", {"start": 180.5}),
        Row("007", tmp_path / "sub/b c.abf", "drug", "all", {}),
    ]


def test_animals_and_pairs_are_labels_and_refuse_no_sheet_that_had_them_as_notes(read):
    rows = read("name,file,Animal,pair,pairs,animal\nx,a.abf,rat  1,n/a,?,\ny,a.abf,,007,?,z")
    assert [(row.animal, row.pair, row.options) for row in rows] == [
        ("rat 1", "", {}),
        ("", "007", {}),
    ]


def test_options_and_numbers_as_spreadsheets_hold_them(read):
    header = ["name", "file", "sweeps", "channel", "resample", "scale", "time unit", "thin"]
    one, two = read(
        [header, [1553.0, "a.abf", 9, 2, True, 1.125, "S"], ["#B2", "a.abf", "9.0", "Vm"]]
    )
    assert (one.name, one.sweeps, two.name, two.sweeps) == ("1553", "9", "#B2", "9")
    assert one.options == {"channel": 2, "resample": True, "scale": 1.125, "time_unit": "s"}
    assert two.options == {"channel": "Vm"} and one.signal != two.signal


@pytest.mark.parametrize(
    "content, message",
    [
        ("name,path\na,a.abf", "both the headings `name` and `file`"),
        ("name,file\n", "lists no cell"),
        ("name,file,grup\na,a.abf,x", "Row 1, column 'grup': Did you mean `group`"),
        ("name,file,strat\na,a.abf,1", "Did you mean `start`"),
        ("name,file,start (s)\na,a.abf,1", "Row 1, column 'start (s)': Did you mean `start`"),
        ("name,file,sweep,sweeps\na,a.abf,1,2", "two columns for `sweeps`"),
        ("name,file\n\na,b.abf", "Row 3, column `file`: There is no file"),
        (
            "name,file\n,a.abf\nb,",
            "Row 2, column `name`: It is empty. Fill it in, or delete the row.\nRow 3",
        ),
        ("name,file\na,a.abf\nA,a.abf", "Row 3, column `name`: Row 2 has 'A' too"),
        ("name,file,group\na,a.abf,x\nb,a.abf", "Row 3, column `group`: It is empty"),
        ("name,file,group\na,a.abf,wt\nb,a.abf,WT", "Row 3, column `group`: 'WT' is 'wt' above"),
        ("name,file,sweeps\na,a.abf,5,7", "Row 2, after column 'sweeps'"),
        ([["name", "file", "sweeps"], ["a", "a.abf", date(2026, 5, 13)]], "made a date"),
        ("name;file;duration\na;a.abf;1.200", "Row 2, column `duration`: '1.200' is no clear"),
        ("name,file,duration\na,a.abf,-3", "Row 2, column `duration`: `duration` is -3"),
        ("name,file,channel\na,a.abf,0", "Row 2, column `channel`"),
        ("name,file,resample\na,a.abf,maybe", "Row 2, column `resample`"),
        ('name,file\n"a,a.abf\nb,a.abf', "close an open quote"),
        (b"\xd0\xcf\x11\xe0\0\1", "neither text nor .xlsx"),
    ],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


@given(st.sets(st.text("aA1 ./\\{}$-_é", min_size=1) | st.text(min_size=1), min_size=2))
def test_any_name_has_a_safe_folder_of_its_own(names):
    folders = {Row(name, None, "", "", {}).folder for name in names}
    assert len(folders) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,48}", folder) for folder in folders)


@pytest.mark.slow
def test_init_leaves_a_sheet_of_simulated_cells_unless_there_is_one(tmp_path, capsys):
    assert "They are simulated" in command(capsys, "init", tmp_path / "new").out
    rows = read_sheet(tmp_path / "new/cells.tsv")
    assert len(rows) == 8 and len({row.group for row in rows}) == 2
    for row in rows:
        recording, *_ = accept(row.file, {"model": "cell"}, print)
        assert all("simulated" in text for text in (row.name, row.group, recording.name))
    (tmp_path / "cells.tsv").write_text("mine")
    assert command(capsys, "init", tmp_path).code == 0
    assert command(capsys, "example", tmp_path / "cells.tsv").code == 2
    assert (tmp_path / "cells.tsv").read_text() == "mine"
