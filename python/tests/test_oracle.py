"""Random sessions on random clauses, against a truth table."""

import itertools
import random

import pytest

import cool
from cool import Choice

NAMES = [f"f{number}" for number in range(7)]


def random_choice(chance):
    return Choice(chance.choice(NAMES), chance.random() < 0.5)


def with_choices(designs, choices):
    return [own for own in designs if all(own[choice.name] == choice.value for choice in choices)]


def newer_beats_older(designs, choices):
    kept = []
    for choice in reversed(choices):
        if choice not in kept and with_choices(designs, [*kept, choice]):
            kept.insert(0, choice)
    return kept


def check(model, designs, held, chance):
    left = with_choices(designs, held)
    assert model.choices == held
    assert model.count() == len(left)
    for name in NAMES:
        values = {design[name] for design in left}
        assert model[name] == (values.pop() if len(values) == 1 else None)
    for sample in model.sample(2):
        assert sample in left
    wish = random_choice(chance)
    for repair in model.repairs(wish):
        rest = [choice for choice in held if choice not in repair]
        assert with_choices(designs, [*rest, wish])
        assert not any(with_choices(designs, [*rest, wish, choice]) for choice in repair)


class Crash(Exception):
    pass


def play(model, designs, held, chance, crashes, depth):
    for _ in range(6):
        choice, kind = random_choice(chance), chance.random()
        if not with_choices(designs, [choice]):
            with pytest.raises(cool.ContradictionError):
                model.choose(choice)
        elif kind < 0.2 and depth < 2:
            with model.what_if():
                play(model, designs, held, chance, crashes, depth + 1)
        elif kind < 0.35:
            model.retract(choice.name)
            held = [own for own in held if own.name != choice.name]
        else:
            crashes[:] = [True] if kind < 0.55 else []
            try:
                model.choose(choice)
                held = newer_beats_older(designs, [*held, choice])
            except Crash:
                pass
            crashes.clear()
        check(model, designs, held, chance)


@pytest.mark.parametrize("seed", range(25))
def test_session(seed):
    chance = random.Random(seed)
    clauses = [[random_choice(chance) for _ in range(chance.choice([2, 3]))] for _ in range(7)]
    table = [
        dict(zip(NAMES, row, strict=True)) for row in itertools.product([False, True], repeat=7)
    ]
    designs = [
        row for row in table if all(any(row[own.name] == own.value for own in c) for c in clauses)
    ]
    model = cool.Model()
    model.eval(" ".join(f"(setq {name} (proposition '{name}))" for name in NAMES))
    for clause in clauses:
        model.call("add-clause", clause)

    crashes = []

    def daemon(_truth):
        if crashes:
            raise Crash

    for name in NAMES:
        model.add_daemon(name, daemon)
    play(model, designs, [], chance, crashes, 0)
