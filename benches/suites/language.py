"""The machine and the collector, beside Lua, and `loop` beside `do`."""

from collections.abc import Iterator

from measure import PROGRAMS, ROOT, Command, Row, Setup, compare, cool, measure


def rows(setup: Setup) -> Iterator[Row]:
    for name in ["calls", "sends", "garbage", "closures"]:
        lua = ["lua5.4", str(PROGRAMS / f"{name}.lua")]
        yield compare(name, cool(PROGRAMS / f"{name}.cool"), "Lua 5.4", lua, setup.runs)
    do = cool(PROGRAMS / "do.cool")
    yield compare("`loop`", cool(PROGRAMS / "loop.cool"), "the same with `do`", do, setup.runs)
    commands: list[Command] = [
        cool(ROOT / "examples" / "traffic.cool"),
        ["lua5.4", setup.write("empty.lua", "")],
    ]
    ours, theirs = measure(commands, 40 * setup.runs)
    yield Row("`examples/traffic.cool`", ours, "an empty Lua script", theirs)
