"""Text files and workbooks, as people really save them."""

import datetime
import gzip
import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

from engine.errors import InputError
from engine.recordings.reader import read_recordings, read_table

VALUES = np.random.default_rng(0).normal(size=(40, 3)).round(5)
BODY = "".join(",".join(map(str, row)) + "\n" for row in VALUES.tolist())
CLEAN = "head,mid,tail\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
NAN = np.nan


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    (recording,) = read_recordings(content, "a.csv", **options)
    return recording


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


def each_line(change, text=CLEAN):
    return "".join(change(n, line) + "\n" for n, line in enumerate(text.splitlines()))


def timed(times, name="time"):
    return f"{name},x\n" + "".join(f"{time},{n % 7}.5\n" for n, time in enumerate(times))


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(EUROPEAN.encode("utf-16")),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": each_line(lambda _, line: "  " + line.replace(",", "   ")),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": each_line(lambda _, x: '"' + x.replace(";", '","') + '"', EUROPEAN),
    "true minus": CLEAN.replace("-", "−"),
    "brackets for minus": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "padded with zero bytes": CLEAN + "\0" * 99,
    "titles": "Worm 3, plate 2\nRate,30\n\n" + CLEAN,
    "padded titles": "Worm 3,,\nRate,30,\n,,\n" + CLEAN,
    "title with a quote": 'The 5" plate\n' + CLEAN,
    "many titles": "".join(f"Setting {n}: on\n" for n in range(60)) + CLEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "comments": "# exported\n" + each_line(lambda n, x: x + "\n# a, b, c" * (n == 9)),
    "savetxt": "# " + CLEAN.replace(",", " "),
    "savetxt with commas": "# " + CLEAN,
    "units": "head,mid,tail\nrad,rad,(mm/s)\n" + BODY,
    "groups": "front,,back\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n"),
    "spreadsheet's blank rows": each_line(lambda n, x: x + "\n,," * (n % 10 == 0)) + ",,\n,,\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in the body": "head,mid,tail\n" + BODY.replace("\n", ",\n"),
    "margin": each_line(lambda _, line: "," + line),
    "pandas index": each_line(lambda n, line: f"{n - 1 if n else ''},{line}"),
    "R row names": each_line(lambda n, line: f'"{n}",{line}' if n else line),
    "frame column": each_line(lambda n, line: f"{n + 100 if n else 'Frame'},{line}"),
    "footer": CLEAN + "\nEnd of export\n",
    "mean row": CLEAN + "Mean,0.1,0.2\n",
    "cut in the last row": CLEAN + "0.25,0.",
    "code fence": f"```csv\n{CLEAN}```\n",
    "xlsx": workbook(
        notes=[["About this file"]],
        data=[["Title"], [], ["head", "mid", "tail"], *VALUES.tolist(), [], ["Signed"]],
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_a_messy_file_reads_as_the_clean_one(form):
    recording = read(SAME[form])
    assert recording.channels == ("head", "mid", "tail")
    assert_array_equal(recording.values, VALUES)


@pytest.mark.parametrize("above", ["", "My worm\n\n", "0,1,2\n", "Rate,30\n", "Rate,30,\n"])
def test_without_names_no_frame_is_lost(above):
    assert_array_equal(read(above + BODY).values, VALUES)


def test_leading_missing_frames_are_not_a_header():
    recording = read("nan,nan,nan\nNA,1,NA\n" + BODY)
    assert (recording.frames, recording.channels[0]) == (42, "column 1")


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1252", "Länge µm"), ("cp1251", "Скорость головы"), ("cp932", "頭の角度"), ("utf-8", "頭")],
)
def test_code_pages(encoding, word):
    recording = read(CLEAN.replace("head", word).encode(encoding))
    assert recording.channels[0] == word
    assert_array_equal(recording.values, VALUES)
    assert bool(recording.notes) == (encoding != "utf-8")


@pytest.mark.parametrize("missing", ["", " ", "NA", "n/a", "NaN", "null", "#N/A", "-", "inf"])
def test_spellings_of_missing(missing):
    values = read(f"a,b\n1,{missing}\n{missing},4\n5,6\n").values
    assert_array_equal(values, [[1, NAN], [NAN, 4], [5, 6]])


def test_a_run_of_empty_cells_is_a_gap_in_tracking():
    recording = read("a,b\n1,2\n,\n,\n3,4\n")
    assert_array_equal(recording.values[:, 0], [1, NAN, NAN, 3])
    assert "missing frames" in recording.notes[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x\n0,5\n1,25\n", [[0.5], [1.25]]),
        ("0,05\n1,25\n", [[0.05], [1.25]]),
        ("1,5\n2,25\n", [[1, 5], [2, 25]]),
        ("a;b\n1,234;2,500\n", [[1.234, 2.5]]),
        ("a;b\n1.234,5;1.234\n", [[1234.5, 1234]]),
        ('a,b\n"1,234.5","1,234"\n', [[1234.5, 1234]]),
        ("a,b\n5 mm,1\n6 mm,2\n", [[5, 1], [6, 2]]),
        ("state,x\nrun,1\nrest,2\n", [[1], [2]]),
        ("Rate,30\n\nstate,x\nrun,1\nrest,2\nrun,3\n", [[1], [2], [3]]),
        ("x\n1.5\n2.5\n", [[1.5], [2.5]]),
        ("1.5\n", [[1.5]]),
    ],
)
def test_small_cases(text, values):
    assert_array_equal(read(text).values, values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN + "1,about 2,3\n" + BODY, ["Row 42", "“mid”", "about 2"]),
        ("a,b\n1.5,x\n" + "1.5,2.5\n" * 9, ["Row 2", "“x” among numbers"]),
        ("a,b\nx,run\n" + "1.5,run\n" * 9, ["Row 2", "“x” among numbers"]),
        (CLEAN + "1,1_000,3\n", ["Row 42", "1_000"]),
        (CLEAN + CLEAN, ["Row 42", "“head” among numbers"]),
        (CLEAN + "1,2\n" + BODY, ["Row 42", "2 cells"]),
        (CLEAN + "1,2,5,3\n" + BODY, ["Row 42", "4 cells"]),
        (CLEAN + '1,"2,3\n' + BODY, ["Row 42", "quotation mark"]),
        ("a,b\n" + "1,5,2,5\n" * 9, ["Row 2", "4 cells"]),
        ("a\tb\n1,234\t2,500\n", ["Row 2", "1.234 or 1234"]),
        (EUROPEAN + "1.234;0,5;1\n", ["Row 42", "1.234 or 1234"]),
        (timed([0, 1, 2, 1.5, 4]), ["Row 5", "back in time"]),
        (timed([0, 1, 2, 2, 3, 4]), ["Row 5", "repeats"]),
        ("", ["empty"]),
        ("\n \n", ["empty"]),
        ("a,b\n", ["no rows"]),
        ("a,b\nx,y\nx,y\n", ["no column of measurements"]),
        ("a,b\nNA,NA\n", ["Every value"]),
        (gzip.compress(CLEAN.encode())[:-30], ["cut short"]),
        (SAME["xlsx"][:-200], ["cut short"]),
        (bytes(range(256)) * 9, ["not in a format"]),
        (b"%PDF-1.4", ["PDF"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_refusal_names_the_place_and_the_cause(text, words):
    message = refusal(text)
    assert all(word in message for word in ["a.csv", *words]), message


def test_text_columns_are_kept_apart_even_if_they_start_late():
    recording = read("x,note,x\n" + "1.5,,2\n" * 9000 + "1,turn ,2\n3,NA,4\n")
    assert recording.channels == ("x", "x (2)")
    assert recording.labels["note"][-3:] == ("", "turn", "")
    assert len(recording.labels["note"]) == recording.frames == 9002


def test_an_empty_column_is_left_out_with_a_note():
    recording = read("a,b,c\n1,,3\n4,,6\n")
    assert recording.channels == ("a", "c")
    assert "“b”" in recording.notes[0]


def test_one_row_a_channel():
    values = np.tile(VALUES, (10, 1))
    text = "".join(
        f"{x},{','.join(map(str, row))}\n" for x, row in zip("abc", values.T, strict=True)
    )
    assert read(text).channels == ("a", "b", "c")
    assert_array_equal(read(text).values, values)


START = datetime.datetime(2024, 1, 1, 23, 59, 58)
MOMENTS = [START + datetime.timedelta(seconds=n / 25) for n in range(200)]


@pytest.mark.parametrize(
    ("name", "times", "rate"),
    [
        *(("time", (np.arange(900) / rate).round(2), rate) for rate in (16, 30, 60, 80, 250)),
        ("t", np.arange(9000) / 29.97, 29.97),
        ("Time (ms)", np.arange(200) * 40, 25),
        ("time_min", np.arange(200) / 120, 2),
        ("time", [f"{40 * n} ms" for n in range(200)], 25),
        ("timestamp", 1_700_000_000_000 + np.arange(200) * 40, 25),
        ("timestamp", [each.isoformat() for each in MOMENTS], 25),
        ("time", [each.time().isoformat() for each in MOMENTS], 25),
        ("time", [f"0 days 00:00:{n / 4:05.2f}" for n in range(99)], 4),
        ("time", ["", 0.1, 0.2, "NA", 0.4], 10),
        ("time", np.arange(900) / 30 + np.random.default_rng(1).uniform(0, 0.02, 900), 30),
    ],
    ids=lambda value: str(value) if np.ndim(value) == 0 else "",
)
def test_a_time_column_gives_the_rate(name, times, rate):
    recording = read(timed(times, name))
    assert (recording.channels, recording.frames) == (("x",), len(times))
    assert recording.rate == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize(("times", "rate"), [(np.arange(40) / 25, 25), (range(1, 41), None)])
def test_a_first_column_without_a_name_that_rises_evenly_is_the_time(times, rate):
    recording = read(each_line(lambda n, line: f"{times[n]},{line}", BODY))
    assert recording.rate == rate
    assert_array_equal(recording.values, VALUES)
    assert "taken as the time" in recording.notes[0]


def test_a_channel_that_merely_keeps_rising_is_not_the_time():
    distance = np.cumsum(1 + 0.05 * VALUES[:, 0])
    assert len(read(each_line(lambda n, line: f"{distance[n]},{line}", BODY)).channels) == 4


def test_what_is_left_out_is_never_left_out_silently():
    assert "“lost” in row 4" in read("a,b\n" + "1,2\n" * 2 + "1,lost\n" * 7).notes[0]
    assert "1 empty row" in read("a\n1\n\n2\n3\n").notes[0]


def test_a_given_rate_wins_and_a_mismatch_is_noted():
    recording = read(timed(np.arange(50) / 10), rate=20)
    assert recording.rate == 20
    assert "suggests 10 Hz" in recording.notes[0]


def test_uneven_times_need_a_rate():
    text = timed(np.random.default_rng(0).exponential(size=300).cumsum())
    assert "not evenly spaced" in refusal(text)
    assert read(text, rate=2).frames == 300


def test_skipped_frames_are_missing_and_a_pause_starts_a_new_part():
    frames = np.r_[0:50, 53:100, 90_000:90_020]
    first, second = read_recordings(timed((frames / 30).round(4)).encode())
    assert (first.frames, second.frames, first.rate) == (100, 20, 30)
    assert np.flatnonzero(np.isnan(first.values)).tolist() == [50, 51, 52]
    assert "Row 52" in first.notes[-1]


def test_a_temperature_named_t_is_a_channel():
    assert read(timed([20, 21, 20.5, 19, 22], "T")).channels == ("T", "x")


def test_a_column_of_animals_splits_the_table():
    text = "worm,t,x\n" + "".join(f"{w},{n / 4},{w * n}\n" for n in range(9) for w in (7, 8))
    found = read_recordings(text.encode(), "a")
    assert [(each.name, each.rate) for each in found] == [("a: worm 7", 4), ("a: worm 8", 4)]
    assert_array_equal(found[1].values[:, 0], 8 * np.arange(9))


def test_each_sheet_is_a_recording():
    rows = [["time", "x"], *([moment, n % 3] for n, moment in enumerate(MOMENTS))]
    found = read_recordings(workbook(one=rows, two=rows[:50]), "b")
    facts = [(each.name, each.frames, each.rate) for each in found]
    assert facts == [("b: one", 200, 25), ("b: two", 49, 25)]


def test_a_table_keeps_its_cells_and_their_rows():
    table = read_table("Bouts\n\nstate;length;\nF;1,5;\n\n none ;NA;\nR;2;\n".encode("utf-16"))
    assert table.header == ("state", "length")
    assert table.rows == (("F", "1.5"), ("none", ""), ("R", "2"))
    assert table.row_numbers == (4, 6, 7)


@pytest.mark.parametrize(("text", "header"), [("state\nF\nR\nF\n", ("state",)), ("F\nR\nF\n", ())])
def test_a_table_of_words_alone(text, header):
    table = read_table(text.encode())
    assert (table.header, table.rows) == (header, (("F",), ("R",), ("F",)))


def test_a_square_matrix_with_names():
    table = read_table(b"Synapses\n,AVA,PVC\nAVA,0,3\nPVC,,0\n")
    assert table.header == ("", "AVA", "PVC")
    assert table.rows == (("AVA", "0", "3"), ("PVC", "", "0"))


@given(
    arrays(float, st.tuples(st.integers(2, 30), st.integers(2, 5)), elements=st.floats(-1e9, 1e9)),
    st.sampled_from([",.", ";.", ";,", "\t.", " ."]),
    st.booleans(),
)
def test_any_numbers_come_back_exactly(values, marks, headed):
    rows = [list("vwxyz"[: values.shape[1]])] * headed + values.tolist()
    text = "\n".join(marks[0].join(str(x).replace(".", marks[1]) for x in row) for row in rows)
    assert_array_equal(read(text).values, values)


def test_whole_numbers_after_comma_and_space_are_split_at_the_comma():
    table = read_table(b", A, B\nA, 0, 12\nB, 3, 0\n", "a.csv")
    assert table.header == ("", "A", "B")
    assert table.rows == (("A", "0", "12"), ("B", "3", "0"))
    assert read("a, b\n1, 2\n3, 4\n").channels == ("a", "b")
