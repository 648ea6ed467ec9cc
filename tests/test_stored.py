"""What the releases pickled still loads, and draws the same values."""

import ast
import lzma
import pickle
import pickletools
from collections import Counter
from pathlib import Path

import pytest

import variates
from tests.harness.write_pickles import contents, draws, parts_of, specs
from variates.specs.spec import Drawable

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

RELEASES = {
    file.stem: pickle.loads(lzma.decompress(file.read_bytes()))
    for file in sorted((Path(__file__).parent / "pins/pickles").glob("*.xz"))
}
RESULTS = {"Paths", "Ragged", "Limits", "SpecError", "LimitError", "SpecWarning", "ServiceError"}
PARTS = {"PiecewiseConstant", "PiecewiseLinear", "Matern", "Periodic", "ExponentialKernel"}
LATER = {"Table", "Schedule", "Reaction", "GaussianCopula", "FrankCopula", "Record", "Sde"}


def assert_alike(ours, theirs, rounding):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = [ours[name] for name in theirs], list(theirs.values())
    if isinstance(theirs, list):
        for pair in zip(ours, theirs, strict=True):
            assert_alike(*pair, rounding)
    else:
        assert ours == (
            pytest.approx(theirs, 1e-6) if rounding and type(theirs) is float else theirs
        )


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        pytest.param(*entry, id=f"{release} {entry[0]}")
        for release, entries in RELEASES.items()
        for entry in entries
    ],
)
def test_a_stored_pickle_loads_as_it_was(name, stored, expected):
    loaded = pickle.loads(stored)
    assert type(loaded).__name__ == name
    assert repr(loaded)
    for each in (loaded, pickle.loads(pickle.dumps(loaded))):
        if isinstance(each, Drawable):
            rounding = variates.describe(each)["reproducible"] == "rounding"
            assert_alike(draws(each), expected, rounding)
        else:
            assert contents(each) == expected
    if hasattr(loaded, "to_pandas"):
        assert set(loaded.to_pandas()) >= set(loaded.fields)


@pytest.mark.parametrize(
    ("release", "types", "others"),
    [("first", 55, RESULTS | PARTS), ("second", 108, RESULTS | PARTS | LATER)],
)
def test_each_release_has_stored_all_that_it_had(release, types, others):
    names = {name for name, _, _ in RELEASES[release]}
    exported = {**vars_of(variates.distributions), **vars_of(variates.processes)}
    assert sum(issubclass(exported[n], Drawable) for n in names & exported.keys()) == types
    assert names >= others


def vars_of(package):
    return {name: getattr(package, name) for name in dir(package)}


def test_a_new_pickle_names_no_module_that_could_move():
    for spec in specs():
        for each in (spec, *parts_of(spec)):
            stored = pickle.dumps(each, 2)  # where a global is one instruction
            named = {text for code, text, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
            assert {text.split()[0] for text in named if "variates" in text} == {"variates.stored"}
            assert pickle.loads(stored) == each


def test_no_class_name_is_defined_twice():
    """So that a search finds one thing, and the schema and pickles can go by names."""
    files = Path(variates.__file__).parent.rglob("*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text())))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []
