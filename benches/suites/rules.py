"""The matcher beside CLIPS, and its cost as rules and facts grow."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from measure import PROGRAMS, Command, Row, Setup, compare, compare_sizes, cool, peer

# The programs in programs/rules, each with the larger of its two sizes.
WORKLOADS = {
    "overlap": 2000,
    "tick-join": 16_000,
    "tick-absent": 60_000,
    "minimum-rising": 3000,
    "sort": 3000,
    "closure-derived": 320,
    "closure-dense": 200,
    # Ordinary programs of the same kinds.
    "control-first": 1200,
    "minimum-falling": 3000,
    "shortest-paths": 16_000,
    "total": 2400,
    "window": 12_000,
    # These leave the matcher little to index, or little worth remembering.
    "churn": 8000,
    "forall-falling": 60_000,
    "forall-rising": 60_000,
    "minimum-opaque": 2000,
    "minimum-opaque-rising": 2000,
    "minimum-shuffled": 3000,
    "moving-blocker": 1000,
    "skyline": 2400,
    "tick-opaque": 1200,
    "tick-rejects": 2000,
}


@dataclass(frozen=True)
class Table:
    """Facts of one kind: a COOL variable that lists them, and their CLIPS template and slots."""

    variable: str
    template: str
    slots: str
    rows: Sequence[Sequence[int | str]]

    def in_cool(self) -> str:
        rows = "\n".join(f"({' '.join(map(str, row))})" for row in self.rows)
        return f"(setq {self.variable} '({rows}))\n"

    def in_clips(self) -> str:
        fields = (zip(self.slots.split(), row, strict=True) for row in self.rows)
        facts = ("".join(f"({slot} {value})" for slot, value in pairs) for pairs in fields)
        return "".join(f"({self.template} {fact})\n" for fact in facts)


def guests(count: int) -> Table:
    generator = random.Random(1)
    rows: list[tuple[int, str, int]] = []
    for name in range(count):
        hobbies = generator.sample(range(3), generator.choice([2, 3]))
        rows += [(name, "mf"[name % 2], hobby) for hobby in hobbies]
    return Table("guests", "guest", "name sex hobby", rows)


def edges(nodes: int) -> Table:
    generator = random.Random(1)
    pairs = {(generator.randrange(nodes), generator.randrange(nodes)) for _ in range(3 * nodes)}
    return Table("edges", "edge", "from to", sorted(pairs))


def cubes(count: int) -> list[Table]:
    """Cubes seen from a corner. Each line runs clockwise round the outline, or out from the middle.

    A line is convex, concave, or an outline with the solid on its right or on its left.
    """
    labellings = {
        "corner": [
            "right right",
            "left left",
            "right convex",
            "convex right",
            "concave left",
            "left concave",
        ],
        "arrow": ["right right convex", "concave concave convex", "convex convex concave"],
        "fork": [
            "convex convex convex",
            "concave concave concave",
            "left right concave",
            "concave left right",
            "right concave left",
        ],
    }
    catalogue = [
        (kind, number, port, label)
        for kind, rows in labellings.items()
        for number, row in enumerate(rows)
        for port, label in enumerate(row.split())
    ]
    ends: list[tuple[int, str, int, int]] = []
    for cube in range(count):
        junction, line = 7 * cube, 9 * cube
        for side in range(6):
            lines = [(side - 1) % 6, side] + ([6 + side // 2] if side % 2 else [])
            kind = "arrow" if side % 2 else "corner"
            ends += [(junction + side, kind, port, line + n) for port, n in enumerate(lines)]
        ends += [(junction + 6, "fork", port, line + 6 + port) for port in range(3)]
    return [
        Table("catalogue", "entry", "kind labelling port label", catalogue),
        Table("ends", "end", "junction kind port line", ends),
        Table("known", "known", "line label", [(9 * cube, "right") for cube in range(count)]),
    ]


def beside_clips(
    setup: Setup, work: str, program: str, tables: list[Table], start: str = ""
) -> Row:
    """CLIPS uses its default strategy, which is its fastest."""
    data = setup.write("data.cool", "".join(table.in_cool() for table in tables))
    facts = "".join(table.in_clips() for table in tables)
    deffacts = setup.write("data.clp", f"(deffacts data {facts} {start})")
    theirs = peer("fire.py", PROGRAMS / f"{program}.clp", deffacts)
    ours = cool(data, PROGRAMS / f"{program}.cool")
    return compare(work, ours, "CLIPS 6.4", theirs, setup.runs, True)


def workload(name: str, size: int) -> tuple[Command, Command]:
    """Our command and CLIPS's. Each prints its firings, and then its seconds without loading."""
    timed = f"""(let ((start (get-internal-real-time)))
                  (main {size})
                  (format t "~A~%"
                          (/ (- (get-internal-real-time) start) internal-time-units-per-second)))"""
    folder = PROGRAMS / "rules"
    ours = cool(folder / f"{name}.cool", "-e", timed)
    return ours, peer("workload.py", folder / f"{name}.clp", str(size))


def rows(setup: Setup) -> Iterator[Row]:
    start = "(last (seat 128)) (counter (next 1)) (phase (name start))"
    yield beside_clips(setup, "seating of 128", "seating", [guests(128)], start)
    yield beside_clips(setup, "transitive closure, 400 nodes", "closure", [edges(400)])
    start = "(phase (name propose))"
    yield beside_clips(setup, "line labelling, 1,000 cubes", "labelling", cubes(1000), start)
    for name, largest in WORKLOADS.items():
        for size in (largest // 4, largest):
            ours, theirs = workload(name, size)
            yield compare(f"`{name}`, {size:,}", ours, "CLIPS 6.4", theirs, setup.runs, True)
    yield compare_sizes(setup, "a firing in a chain", "chain", 50_000, 500, "rules")
    yield compare_sizes(setup, "a fact of an unrelated three", "product", 10_000, 1000, "each")
