"""A CSV file gives the same columns however it was saved, or a refusal that says where and why."""

import numpy as np
import pytest

import variates
from variates.core.limits import DEFAULT_LIMITS
from variates.reading.columns import Conventions
from variates.reading.data_tables import DataTable
from variates.studies.fitting import scanner


def read(content, name="amount", **conventions):
    table = DataTable(content, Conventions(**conventions), (), DEFAULT_LIMITS, scan=scanner.scan)
    return table.column(table.find(name))


@pytest.mark.parametrize(
    "content",
    [
        "id,amount\na,1200.5\nb,-300\nc,0.05\n",
        "\ufeffAmount \r\n1200.5\r\n\r\n-300\r\n.05",
        "amount\r1200,5\r-300\r0,05\r",
        "Claims, 2025\nAll regions, in EUR\n\nid;AMOUNT\na;1.200,50 €\nb;-300\n;\nc;0,05\n",
        "Claims,,\nExported,2025-01-31,\n,,\nid,amount,note\na,1200.5,\nb,-300,\nc,0.05,late\n",
        "sep=;\nid;amount\na;1 200,5\nb;\u2212300\nc;5 %\n",
        'id\tamount\na\t"$1,200.50"\nb\t ($300) \nc\t5%\n'.encode("utf-16"),
        "id\tamount\na\t1'200.5\nb\t300-\nc\t5E-2\n".encode("utf-16-le"),
        "Schäden;amount\nä;1200,5\nö;-300\nü;0,05\n".encode("cp1252"),
        ',note, amount\n0,"a;b\nc", "1,200.5"\n1,"say ""x""", (300)\n2,5" pipe, 0.05\n',
        ",amount\n0,1200.5\n1,-300\n2,0.05\n",
        "total,amount,\ntotal,1200.5,\nnet,-300,\ntotal,0.05,\n",
    ],
)
def test_a_file_is_read_however_it_was_saved(content):
    assert read(content).values.tolist() == [1200.5, -300, 0.05]


@pytest.mark.parametrize(
    ("content", "conventions", "values"),
    [
        ("id,amount\na,1.200\nb,3.450\n", {}, [1.2, 3.45]),
        ("amount;rate\n1.200;0,5\n3.450;2\n", {}, [1200, 3450]),
        ('id,amount\na,"1,200"\nb,950\n', {}, [1200, 950]),
        ("id;amount\na;1,200\nb;3,450\n", {"decimal": ","}, [1.2, 3.45]),
        ("id;amount\na;1,200\nb;3,450\n", {"decimal": "."}, [1200, 3450]),
        ("amount\nNA\n7\nn/a\n8\n", {}, [np.nan, 7, np.nan, 8]),
        ("amount\n1970-01-02\n3 Jan 1970\n04.01.1970\n", {}, [1, 2, 3]),
        ("amount\n1/2/1970\n1/13/1970 6:00 PM\n", {}, [1, 12.75]),
        ("amount\n1/2/1970\n1970-01-01T07:00+01:00\n", {"day_first": True}, [31, 0.25]),
    ],
)
def test_what_could_be_read_in_two_ways_is_settled_by_evidence(content, conventions, values):
    np.testing.assert_array_equal(read(content, **conventions).values, values)


def test_labels_keep_what_would_be_missing_or_lost_in_numbers():
    assert read("amount,x\nNA,1\nEU,2\n,3\nNA,4\n").labels == ("EU", "NA")
    assert read("amount,x\n01234,1\n90210,2\n").labels == ("01234", "90210")
    assert read("1.5,a\n2.5,b\n", "column_1").values.tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            'Title\n\nid,amount\n"a\nb",1\n\nc,pending\nd,2\ne,3\n',
            "line 7, column 'amount': 'pending'",
        ),
        ("id,amount\na,pending\nb,1\nc,2\nd,3\n", "line 2"),
        ("id,amount\n" + "a,1.5\n" * 2000 + "b,1.5x\n", "line 2002"),
        (
            "id,amount\n" + "a,1.5\n" * 2000 + "Grand Total,3000\n\nSource: us\n",
            "line 2002 .* total",
        ),
        ("id,amount\na,5\nb,1,200\nc,7\n", "line 3 has 3 cells"),
        ('id,amount\na,5\n"b,6\nc,7\n', "line 3 has a quote"),
        ("id;amount\na;1,200\nb;3,450\n", '"decimal": ","'),
        ("id;amount\na;1.200\nb;3.450\n", '"decimal": "."'),
        ("id;amount\na;1,5\nb;2,25\nc;3.5\n", "line 4"),
        ("1,5\n2,25\n", "decimal"),
        ("amount\n1/2/2025\n3/4/2025\n", "day_first"),
        ("amount\n1\ninf\n2\n", "line 3"),
        ("amount,Amount \n1,2\n".replace("amount", "AMOUNT"), "2 columns"),
        (b"PK\x03\x04", "workbook"),
        ("claims.csv", "not its name"),
    ],
)
def test_a_doubtful_file_is_refused(content, words):
    with pytest.raises(variates.SpecError, match=words):
        read(content)


@pytest.mark.parametrize("form", ["{!r}", "{:.2f}", "{:.18e}", "{:.6G}"])
def test_the_scanner_reads_what_python_does(form):
    rng = np.random.default_rng(1)
    x = rng.normal(size=20_000) * 10.0 ** rng.integers(-200 if form != "{:.2f}" else 0, 12, 20_000)
    cells = [*map(form.format, x.tolist()), "", "NA"]
    labels = [f"é{i}" for i in rng.integers(0, 300 if form == "{!r}" else 10**6, len(cells))]
    text = "".join(f'{cell},"{label}"\n' for cell, label in zip(cells, labels, strict=True))
    numbers, words = scanner.scan(f"{text}\n,\n".encode(), len(cells) + 2, ",", [True, False])
    np.testing.assert_array_equal(numbers, [*map(float, cells[:-2]), np.nan, np.nan])
    assert [words.distinct[0][code] for code in words.distinct[1]] == labels


@pytest.mark.parametrize(
    "row", ["1.2.3,a", "1e,a", "-,a", "1e999,a", "1", "1,a,b", '1,"a""b"', "9007199254740993,a"]
)
def test_the_scanner_gives_up_at_anything_unusual(row):
    assert scanner.scan(f"{row}\n".encode(), 1, ",", [True, False]) is None
