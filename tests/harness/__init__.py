"""One harness for every type. `tests/cases` says what is true of each; this package checks it."""

from tests.harness.case import Case, Reference, spec

__all__ = ["Case", "Reference", "spec"]
