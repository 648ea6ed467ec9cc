"""Run the groups named as arguments, or all of them, and print a Markdown table for each."""

import sys
from importlib import import_module

from benchmarks.measuring import print_table

GROUPS = (
    "leaders",
    "distributions",
    "continuous",
    "counting",
    "inversion",
    "records",
    "processes",
    "named",
    "equations",
    "samplings",
    "scaling",
    "responses",
    "load",
    "startup",
)

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"unknown group {unknown.pop()!r}; the groups are {', '.join(GROUPS)}")
for group in sys.argv[1:] or GROUPS:
    module = import_module(f"benchmarks.{group}")
    print(f"\n{module.__doc__}\n")
    print_table(module.rows())
