"""How time and memory grow with the job."""

from collections.abc import Iterator

from measure import PROGRAMS, Command, Row, Setup, cool, measure, sized

JOBS = [
    ("objects", "objects", 100_000),
    ("clauses", "clauses", 100_000),
    ("implications", "implications in a chain", 100_000),
    ("facts", "pairs of facts", 10_000),
    ("chain", "rules", 5000),
]


def source(setup: Setup, lines: int) -> Command:
    text = "".join(f"(defun f{n} (x) (if (< x {n}) (+ x 1) x)) (f{n} 0)\n" for n in range(lines))
    return cool(setup.write(f"source-{lines}.cool", text))


def tenfold(setup: Setup, unit: str, size: int, large: Command, small: Command) -> Row:
    big, little = measure([large, small], setup.runs)
    return Row(f"{10 * size:,} {unit}", big, f"COOL, {size:,}", little)


def junctions(setup: Setup, is_custom: bool) -> Row:
    settings = (
        f"(setq size {size} is-custom {'t' if is_custom else 'nil'})" for size in (100_000, 100)
    )
    commands = [
        cool(setup.write(f"{n}.cool", text), PROGRAMS / "junctions.cool")
        for n, text in enumerate(settings)
    ]
    many, few = measure(commands, setup.runs, True)
    selector = "a custom" if is_custom else "the default"
    return Row(f"switching one of 100,000 junctions, {selector} selector", many, "COOL, 100", few)


def rows(setup: Setup) -> Iterator[Row]:
    yield tenfold(setup, "lines of source", 10_000, source(setup, 100_000), source(setup, 10_000))
    for program, unit, size in JOBS:
        yield tenfold(
            setup, unit, size, sized(setup, program, 10 * size), sized(setup, program, size)
        )
    yield junctions(setup, False)
    yield junctions(setup, True)
