"""Reactions beside the same algorithm in Lua, and their cost as facts and tests grow."""

from collections.abc import Iterator

from measure import PROGRAMS, ROOT, Row, Setup, compare, compare_sizes, cool, measure


def rows(setup: Setup) -> Iterator[Row]:
    # All of the example but its last line, which prints a square.
    example = (ROOT / "examples" / "magic-square.cool").read_text().rstrip().rpartition("\n")[0]
    ours = cool(setup.write("example.cool", example), PROGRAMS / "square.cool")
    lua = ["lua5.4", str(PROGRAMS / "square.lua")]
    yield compare("a test of the magic square", ours, "Lua 5.4", lua, setup.runs, True)
    yield compare_sizes(setup, "a test of a swap", "crates", 100_000, 100, "facts")
    long, short = (
        cool(
            setup.write(f"{tests}.cool", f"(setq size 100 tests {tests})"), PROGRAMS / "crates.cool"
        )
        for tests in (5_000_000, 500_000)
    )
    many, few = measure([long, short], 1, True)
    yield Row("a test of a swap, 5,000,000 tests", many, "COOL, 500,000", few)
