"""Spec files as people write them and as their editors save them."""

import codecs
import subprocess
import sys

import pytest

from variates.cli.spec_files import SpecFileError, read_spec_file

MODEL = {
    "seed": "Zürich",
    "distribution": {"type": "normal", "match": {"quantiles": {"0.05": 1, "0.95": 1000.0}}},
}
TEXTS = {
    "json": """{"seed": "Zürich",
"distribution": {"type": "normal", "match": {"quantiles": {"0.05": 1, "0.95": 1e3}}}}
""",
    "yaml": """# a = comment
seed: Zürich
distribution:
  type: normal
  match:
    quantiles: {0.05: 1, 0.95: 1e3}
""",
    "toml": """# a: comment
seed = "Zürich"
[distribution]
type = "normal"
match.quantiles = {0.05 = 1, 0.95 = 1e3}
""",
}
ENCODINGS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"", "utf-16-le"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
]
LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 10}]\n" for i in range(30))


@pytest.mark.parametrize("kind", TEXTS)
def test_each_format_however_it_is_saved(kind):
    for mark, encoding in ENCODINGS:
        for line_end in ("\n", "\r\n", "\r"):
            data = mark + TEXTS[kind].replace("\n", line_end).encode(encoding)
            for name in (f"m.{kind}", f"M.{kind.upper()}", "m.txt", "standard input"):
                assert read_spec_file(data, name) == MODEL


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "a: [no, on, Yes, 2024-01-31, 1:30, 1_000]",
            ["no", "on", "Yes", "2024-01-31", "1:30", "1_000"],
        ),
        ("a: [1e3, 010, 0o10, 0x10, -.5, +1, ~, True]", [1000.0, 10, 8, 16, -0.5, 1, None, True]),
        ("a: ['1', !!str 2, !!float 3, 1/60]", ["1", "2", 3.0, "1/60"]),
        ("a: {1: x, 01: y, true: z, on: w}", {"1": "x", "01": "y", "true": "z", "on": "w"}),
        ("b: &b {p: 1, q: 2}\na: {q: 3, <<: *b}", {"p": 1, "q": 3}),
        ("---\na: >-\n  x +\n  y\n---\n", "x + y"),
        ("a:\t1\t# one\n\t\n\t# more\nb:\t\n  -\tx\t+ y\t\n  - 'z'\t", ["x\t+ y", "z"]),
        ("a\t:\t{b:\t1\t, c: [2,\t3]}", {"b": 1, "c": [2, 3]}),
        ("a:\t|\n  x\n  \ty\n", "x\n\ty\n"),
        (r'a: {"\ud83d\ude00": "\U0001F600\ud83d\ude00"}', {"😀": "😀😀"}),
        ("seed: 007", "007"),
        ("items: [007, 7]", ["007", 7]),
        ("seed: 340282366920938463463374607431768211455", 2**128 - 1),
    ],
)
def test_yaml_follows_version_1_2(text, expected):
    assert repr(list(read_spec_file(text.encode(), "m.yml").values())[-1]) == repr(expected)


def test_toml_dates_are_text_and_whole_keys_stay():
    text = b"seed = 2024-01-31\n[cases]\n1.type = 'normal'\n2.5 = 3"
    expected = {"seed": "2024-01-31", "cases": {"1": {"type": "normal"}, "2.5": 3}}
    assert read_spec_file(text, "m.toml") == expected


def test_a_decimal_key_is_not_merged_into_its_whole_part():
    text = b"[cases.1]\ntype = 'normal'\n[cases.1.5]\ntype = 'cauchy'"
    cases = {"1": {"type": "normal"}, "1.5": {"type": "cauchy"}}
    assert read_spec_file(text, "m.toml") == {"cases": cases}


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("json", '{"a": {"b": 1},\n"b": "}",\n"a": 2}', "line 3.*repeated"),
        ("json", '{"a": 1,\r\n}', "line 2.*comma"),
        ("yaml", "a:\n  1: x\n  '1': y", "line 3.*repeated from line 2"),
        ("yaml", "a:\n\tb: 1", "line 2.*tab"),
        ("yaml", "a:\n  b: 1\n  \tc: 2", "line 3.*tab"),
        ("yaml", 'a: 1\nb: "\\UFFFFFFFF"', "line 2.*single quotes"),
        ("yaml", 'a: "\\U00110000"', "line 1.*last character"),
        ("toml", "[cases]\n1 = 2\n1.5 = 3", 'line 3.*"1.5" in quotes'),
        ("toml", "[cases]\n1.5 = 2\n1 = 3", 'line 3.*"1.5" in quotes'),
        ("toml", "cases = {1 = {type = 'normal'}, 1.5 = 3}", 'line 1.*"1.5" in quotes'),
        ("toml", "quantiles = {0 = 1, 0.5 = 3}", 'line 1.*"0.5" in quotes'),
        ("yaml", "a: 1\n  b: 2", "line 2.*indentation"),
        ("yaml", "a: [1,\nb: 2\n", "from line 1"),
        ("yaml", "a: 1\n---\na: 2", "line 2.*second document"),
        ("yaml", "a: 1\nvalues: [01234]", "line 2.*quotes"),
        ("yaml", "a: &a [*a]", "line 1.*alias"),
        ("yaml", "a: !!python/name:len ''", "line 1.*tag"),
        ("yaml", "[1]: 2", "line 1.*key"),
        ("yaml", "a: 1\nb: \x07", r"line 2.*U\+0007"),
        ("yaml", "%YAML 1.3\n---\na: 1", "version"),
        ("yaml", "a:\xa01\nb: 2", "line 1 has a no-break space"),
        ("json", "```json\n{}\n```", "line 1.*Markdown fence"),
        ("json", '{"a":\xa01}', "line 1.*no-break space"),
        ("toml", "```toml\na = 1", "line 1 has a Markdown fence"),
        ("toml", "mean = 1/60", "line 1.*quotes"),
        ("yaml", "a: 1\ntotal:\nb: 2", "line 2.*'total' has no value.*write null"),
        ("yaml", "a: {mean: max(b, c)}", "line 1.*comma in quotes"),
        ("yaml", "a: {mean: 1,5}", "line 1.*comma in quotes"),
        ("yaml", "a: 1\nb: 'x' == c", "line 2.*whole"),
        ("yaml", "type:normal", "space after each colon"),
        ("yaml", "# nothing", "no spec"),
        ("yaml", "a: 1\nb: é", "line 2.*UTF-8"),
        pytest.param("yaml", LAUGHS, "line 7.*expand", id="aliases"),
        pytest.param("yaml", "- " * 2000, "deeply", id="deep YAML"),
        pytest.param("toml", "a = " + "[" * 2000, "deeply", id="deep TOML"),
        ("toml", "a = 1\nseed = 007", "line 2.*seed = 007"),
        ("toml", "a = 1\na = 2", "line 2"),
        ("toml", "a = 1\nb = [", "line 2"),
        ("toml", "seed = 12:30:00", "seed.*quotes"),
        ("toml", 'quantiles = {0.5 = 1, "0.5" = 2}', "repeated"),
    ],
)
def test_a_mistake_is_placed(kind, text, words):
    with pytest.raises(SpecFileError, match=rf"^m\.{kind}: .*{words}"):
        read_spec_file(text.encode("cp1252" if "é" in text else "utf-8"), f"m.{kind}")


def test_help_loads_no_parser_and_no_arrays():
    code = """
import sys
from variates.cli.main import parser
parser().format_help()
assert not {"ruamel", "tomllib", "numpy", "httpx"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
