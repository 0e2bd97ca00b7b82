import asyncio
import copy
import io
import json
import pickle
import pydoc
import traceback
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cool
from cool import Choice

PHONE = """\
features
    Phone
        mandatory
            Screen {price 40}
        optional
            Gps {price 25}
            Radio {price 5}
            "not here"
constraints
    Gps => Radio
    Screen => !"not here"
    Gps => Screen
"""


def model_of(text, **keywords):
    model = cool.Model()
    model.eval(text, **keywords)
    return model


def test_reading_and_choosing_by_name(van):
    assert (van["van/hob"], van["van/battery"], van["van/price"]) == (None, None, None)
    van["van/battery"] = "lithium"
    van["van/hob"] = False
    van["van/solar/panels"] = 2
    assert van["van/battery"] == "lithium"
    assert (van["van/solar"], van["van/price"], van["van/price < 1000"]) == (True, 1050, False)
    del van["van/battery"]
    van["van/hob"] = None
    assert van.choices == [Choice("van/solar/panels", 2)]
    assert "van/price" in van and "van/sink" not in van and 3 not in van
    assert list(van) == van.features and "van/battery/lead" in van.features


@pytest.mark.parametrize(
    "choice",
    [
        Choice("van/hob"),
        Choice("van/hob", False),
        Choice("van/price", 1500, "<="),
        Choice("van/price", 650, "!="),
        Choice("van/price", 700, ">"),
    ],
    ids=str,
)
def test_a_choice_and_its_text_mean_the_same(van, choice):
    for form in [choice, str(choice)]:
        van.choose(form)
        assert van.choices == [choice]
        assert not van.allows(~choice)
        assert van.why(form).choices == [choice]
        van.retract(form)
        assert van.choices == []
    assert eval(repr(choice)) == choice == ~~choice


def test_a_name_retracts_all_about_it_and_a_choice_only_itself(van):
    van.choose("van/price >= 700", "van/price <= 1500", "van/battery != lead")
    van.retract("van/price <= 1500", Choice("van/battery", "lead", "!="))
    assert van.choices == [Choice("van/price", 700, ">=")]
    van.retract("van/price")
    assert van.choices == []


def test_several_choices_are_one_step_and_all_or_nothing(van):
    with pytest.raises(cool.ContradictionError):
        van.choose("van/hob", "van/price = 1")
    assert van.choices == [] and not van.undo()
    van.choose("van/hob", "van/solar")
    assert van.choose("van/battery = lead") == [Choice("van/hob")]
    van.count(), van.call("truth", Choice("van/hob"))
    assert van.undo() and van.choices == [Choice("van/hob"), Choice("van/solar")]
    assert van.undo() and van.choices == [] and not van.undo()
    assert van.redo() and len(van.choices) == 2


def test_what_if_takes_back_everything(van):
    van.choose("van/solar")
    van.eval("(setq note 1)")
    with pytest.raises(ZeroDivisionError), van.what_if("van/hob"):
        van.eval("(setq note 2) (constrain (negate ~van/battery/large-lithium))")
        with van.what_if():
            van.retract_all()
            assert van.undo() and not van.undo()
        assert van["van/battery"] == "lithium"
        print(1 / 0)
    assert (van.choices, van.eval("note")) == ([Choice("van/solar")], 1)
    assert van.allows("van/battery = large-lithium")
    assert van.undo() and van.choices == [] and not van.undo()


def test_a_transaction_is_one_step_or_none(van):
    with van.transaction():
        van.choose("van/hob")
        van.complete()
    assert van.configuration().open == []
    with pytest.raises(KeyError), van.transaction():
        van.retract_all()
        van.choose("van/sink")
    assert van["van/hob"]
    assert van.undo() and van.choices == [] and not van.undo()


def test_numbers_are_exact():
    beam = model_of(
        """(def-class Beam ((length :range 1 6 :step 0.1) (third :is (/ ~length 3))))
           (setq beam (new Beam))"""
    )
    for length in [1.1, Decimal("1.1"), Fraction(11, 10), "1.1"]:
        beam["beam/length"] = length
        assert (beam["beam/length"], beam["beam/third"]) == (1.1, Fraction(11, 30))
        beam.retract_all()
    beam.choose(Choice("beam/third", Fraction(2, 3), "<="))
    assert beam.bounds("beam/length") == (1, 2)
    assert type(beam.maximize("beam/length")) is int
    with pytest.raises(cool.Error, match="expected a number"):
        beam["beam/length"] = float("nan")


def test_a_count_may_have_thousands_of_digits():
    assert model_of("p cnf 20000 0", format="dimacs").count() == 2**20000


def test_a_feature_model(tmp_path):
    path = tmp_path / "phone.uvl"
    path.write_text(PHONE, encoding="utf-16", newline="\r\n")
    phone = cool.open(path)
    assert repr(phone) == "<cool.Model 'phone.uvl': 5 features, 0 choices>"
    analysis = phone.analyze()
    assert (analysis.core, analysis.dead) == (["Phone", "Screen"], ["not here"])
    assert [own.constraint.split(" at ")[0] for own in phone.anomalies().redundant] == [
        "`Gps => Screen`"
    ]
    assert not phone.allows("not here") and phone.allows("not Gps")
    assert model_of(phone.to_uvl(), format="uvl").count() == 3
    assert model_of(phone.to_dimacs(), format="dimacs").count() == 3
    assert len(phone.pairwise()) == 3
    assert phone.maximize("price") == 70 and phone["Gps"]


def test_the_seed_decides_the_samples(van_file):
    first, again, other = (cool.open(van_file, seed=seed).sample(20) for seed in [1, 1, 2])
    assert first == again != other
    assert any(design.get("van/solar/panels") == 2 for design in first)


def test_saved_choices(van, van_file):
    van.choose("van/hob", "van/price <= 1500")
    choices = van.choices
    van.save_choices("mine.json")
    text = io.StringIO()
    van.save_choices(text)
    assert text.getvalue() == Path("mine.json").read_text()
    van.retract_all()
    assert not van.load_choices(Path("mine.json")) and van.choices == choices

    saved = json.loads(text.getvalue())
    saved["choices"][0]["name"] = "van/stove"
    assert van.load_choices(io.StringIO(json.dumps(saved))).missing == ["van/stove"]
    with pytest.raises(ValueError, match="not a file of saved choices"):
        van.load_choices(van_file)
    with pytest.raises(FileNotFoundError):
        van.load_choices("other.json")
    with pytest.raises(cool.Error, match="will not overwrite"):
        van.save_choices(f"./{van_file}")


def test_an_explanation_keeps_text_as_text():
    model = model_of(
        """(setq a (proposition '|<script>&|) b (proposition 'b))
           (constrain (implies a b) :because "</text><img src=x>")"""
    )
    model.choose("<script>&")
    why = model.why("b")
    assert [(step.conclusion.name, step.needs) for step in why.steps] == [
        ("<script>&", []),
        ("b", [0]),
    ]
    picture = ElementTree.fromstring(why._repr_svg_())
    assert "</text><img src=x>" in "".join(picture.itertext())
    assert not any(node.tag.endswith(("script", "img")) for node in picture.iter())
    assert repr(why) == str(why) == why.text


def test_a_large_answer_has_a_short_repr():
    text = repr(model_of("p cnf 5000 0", format="dimacs").configuration())
    assert "and 4,992 more" in text and len(text) < 200


def test_errors_have_their_place_and_can_be_pickled(tmp_path):
    path = tmp_path / "void.cool"
    path.write_text(
        '(setq a (proposition \'a))\n(constrain a :because "yes")\n  (constrain (negate a))'
    )
    with pytest.raises(cool.UnsatisfiableError) as caught:
        cool.open(path)
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert error.place == (str(path), 3, 3)
        assert str(error).startswith(f"{path}:3:3: ")
        assert len(error.conflict) == 2 and "(constrain (negate a))" in error.report
    with pytest.raises(FileNotFoundError):
        cool.open(tmp_path / "absent.cool")


def test_a_wrong_name_gets_a_suggestion(van):
    with pytest.raises(cool.UnknownNameError, match=r"no feature `van/hobb`\nhelp: .*van/hob"):
        van.choose("van/hobb")
    with pytest.raises(KeyError, match="not a quantity"):
        van.bounds("van/hob")


def test_a_model_keeps_reasoning_completely():
    model = model_of(
        """(reasoning 'propagation)
           (setq a (proposition 'a) b (proposition 'b))
           (constrain (any-of a b)) (constrain (any-of a (negate b)))"""
    )
    model.call("reasoning", cool.Symbol("propagation"))
    assert model["a"] is True


def test_a_design_has_every_feature_and_can_be_chosen(van):
    for design in [*van.sample(n=20), *van.pairwise()]:
        assert list(design) == [*van.features, "van/solar/panels"]
        with van.what_if(design):
            assert van.count() == 1
            assert {name: van[name] for name in design} == design


def test_the_truth_of_any_choice_can_be_read(van):
    spellings = ["not van/solar", "van/price == 1450", Choice("van/battery", "large-lithium", "==")]
    assert [van[own] for own in spellings] == [None, None, None]
    van.choose("van/hob", "van/price == 1450")
    assert van.choices == [Choice("van/hob"), Choice("van/price", 1450)]
    assert [van[own] for own in spellings] == [True, True, True]
    assert van[Choice("van/solar")] is False and van["not van/price == 1450"] is False


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_model_cannot_be_copied(van, duplicate):
    with pytest.raises(TypeError, match="cannot be copied or pickled"):
        duplicate(van)


def test_help_and_tracebacks_have_the_public_names(van):
    assert "Opens a COOL, UVL" in pydoc.render_doc(cool, renderer=pydoc.plaintext)
    with pytest.raises(cool.Error) as caught:
        van.choose("van/oven")
    assert traceback.format_exception_only(caught.value)[0].startswith("cool.UnknownNameError: ")


def test_a_transaction_does_not_keep_a_what_if_that_was_left_open(van):
    supposition = van.what_if("van/solar")
    with van.transaction():
        van.choose("van/hob")
        supposition.__enter__()
    assert van.choices == [Choice("van/hob")]


def test_a_block_belongs_to_its_asyncio_task(van):
    async def suppose(choice):
        with van.what_if(choice):
            with van.transaction():
                van.count()
            await asyncio.sleep(0)
            return van.choices

    async def read():
        return van.choices

    async def together():
        tasks = suppose("van/hob"), suppose("van/solar"), read()
        first, *others = await asyncio.gather(*tasks, return_exceptions=True)
        assert first == [Choice("van/hob")]
        assert [type(own) for own in others] == [cool.BusyError] * 2
        assert await suppose("van/solar") == [Choice("van/solar")]
        assert await asyncio.to_thread(van.count) == 16

    asyncio.run(together())
    assert van.choices == []


def test_a_design_tells_a_number_that_is_left_out_from_zero():
    model = cool.Model()
    model.eval(
        "features\n  Box\n    optional\n      Integer size\nconstraints\n  size >= 0 & size <= 1\n",
        format="uvl",
    )
    assert {repr(design["size"]) for design in model.sample(40)} == {"False", "0", "1"}
