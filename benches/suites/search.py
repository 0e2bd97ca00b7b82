"""Choice points beside Prolog's, and their cost as the program grows."""

from collections.abc import Iterator

from measure import PROGRAMS, Row, Setup, compare, compare_sizes, cool


def rows(setup: Setup) -> Iterator[Row]:
    for name in ["queens", "packing"]:
        prolog = ["swipl", str(PROGRAMS / f"{name}.pl")]
        yield compare(name, cool(PROGRAMS / f"{name}.cool"), "SWI-Prolog", prolog, setup.runs)
    yield compare_sizes(
        setup, "snapshot, write and restore", "snapshots", 1_000_000, 1000, "objects"
    )
    yield compare_sizes(setup, "choose and fail", "choices", 100_000, 10, "calls deep")
