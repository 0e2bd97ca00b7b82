"""The machine and the collector, beside Lua."""

from collections.abc import Iterator

from measure import PROGRAMS, Row, Setup, compare, cool


def rows(setup: Setup) -> Iterator[Row]:
    for name in ["calls", "sends", "garbage"]:
        lua = ["lua5.4", str(PROGRAMS / f"{name}.lua")]
        yield compare(name, cool(PROGRAMS / f"{name}.cool"), "Lua 5.4", lua, setup.runs)
