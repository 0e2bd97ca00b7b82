"""Anomalies and pairwise samples of real models, beside plain `analyze` on the same file."""

import json
from collections.abc import Iterator
from pathlib import Path

from measure import COOL, Command, Row, Setup, measure

SAMPLED = ["busybox.dimacs", "automotive01.dimacs"]


def plain(model: Path) -> Command:
    return [COOL, "analyze", model]


def anomalies(setup: Setup, model: Path) -> Row:
    ours, other = measure([[*plain(model), "--anomalies"], plain(model)], setup.runs)
    return Row(f"`analyze --anomalies`, {model.name}", ours, "`analyze`", other)


def pairwise(setup: Setup, model: Path) -> Row:
    command: Command = [COOL, "sample", model, "--pairwise", "--json"]
    ours, other = measure([command, plain(model)], setup.runs)
    designs = len(json.loads(ours.answer))
    return Row(f"`sample --pairwise`, {model.stem}: {designs:,} designs", ours, "`analyze`", other)


def rows(setup: Setup) -> Iterator[Row]:
    if setup.models is None:
        return
    if (model := setup.models / "linux.uvl").exists():
        yield anomalies(setup, model)
    for name in SAMPLED:
        if (model := setup.models / name).exists():
            yield pairwise(setup, model)
