"""Run some groups of benchmarks, or all of them, and print a Markdown table for each."""

import argparse
import os
from importlib import import_module

GROUPS = {
    "generators": "Generators",
    "distributions": "Distributions",
    "continuous": "More continuous laws",
    "counting": "More counting and vector laws",
    "inversion": "Inversion",
    "records": "Records",
    "vectors": "Vectors and paths in a record",
    "tables": "Test data",
    "processes": "Processes",
    "named": "Named processes",
    "equations": "Equations",
    "decimals": "Decimal units",
    "networks": "Networks",
    "samplings": "Samplings and estimates",
    "fitting": "Fitting",
    "rare": "Rare events",
    "coverage": "Coverage of rare events",
    "decisions": "Decisions",
    "scaling": "Scaling",
    "sharing": "Sharing a server's cores",
    "delivery": "Calls, cores and text",
    "responses": "Responses",
    "load": "Load",
    "startup": "Start-up",
    "leaders": "",
}
AVX2_ONLY = {
    "NUMBA_CPU_NAME": "znver3",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt,+sse3,+ssse3,+sse4.1,+sse4.2",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "MKL_ENABLE_INSTRUCTIONS": "AVX2",
    "OPENBLAS_CORETYPE": "Haswell",
}


def vector_units() -> str:
    features = import_module("numpy._core._multiarray_umath").__cpu_features__
    names = {"X86_V4": "AVX-512", "X86_V3": "AVX2 only", "ASIMD": "Neon"}
    return next((name for key, name in names.items() if features.get(key)), "no AVX")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(GROUPS))
    parser.add_argument("--avx2", action="store_true", help="use no wider vector units")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()!r}; the groups are {', '.join(GROUPS)}")
    if arguments.avx2:
        os.environ.update(AVX2_ONLY)  # before NumPy is imported
    from benchmarks.measuring import table_lines
    from benchmarks.pages import record

    for group in arguments.groups or GROUPS:
        module, title = import_module(f"benchmarks.{group}"), GROUPS[group]
        if arguments.avx2:
            title = f"{title or 'Leaders'}, with AVX2 only"
        lines = [f"## {title}\n"] * bool(title)
        lines.append(f"{(module.__doc__ or '').strip()}\n\nVector units: {vector_units()}.\n")
        print("", *lines, sep="\n")
        for line in table_lines(module.rows()):
            print(line, flush=True)
            lines.append(line)
        if arguments.write:
            record(group + "-avx2" * arguments.avx2, "\n".join(lines))


main()
