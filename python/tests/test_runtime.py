import gc
import math
import weakref
from fractions import Fraction

import pytest

import cool
from cool import Symbol


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        0,
        -(2**63),
        2**200,
        -0.5,
        math.inf,
        "",
        "a\0\N{GRINNING FACE}",
        [1, ["b", [2.5]]],
    ],
    ids=repr,
)
def test_a_value_comes_back_the_same(runtime, value):
    returned = runtime.call("identity", value)
    assert returned == value and type(returned) is type(value)


def test_values_that_change_on_the_way(runtime):
    assert runtime.call("list", False, [], (1, 2), Fraction(1, 4)) == [None, None, [1, 2], 0.25]
    assert runtime.call("symbolp", Symbol("a")) and not runtime.call("symbolp", "a")
    assert repr(runtime.eval("'(a :b)")) == "[Symbol('a'), Symbol(':b')]"
    assert runtime.call("to-json", {"sizes": [1, 2]}).replace(" ", "") == '{"sizes":[1,2]}'


def test_values_that_cool_cannot_take(runtime):
    circle = []
    circle.append(circle)
    shared = [0] * 1000
    for _ in range(10):
        shared = [shared] * 1000
    with pytest.raises(ValueError, match="nests deeper"):
        runtime.call("identity", circle)
    with pytest.raises(ValueError, match="items"):
        runtime.call("identity", shared)
    with pytest.raises(TypeError, match="of type set"):
        runtime.call("identity", {1})
    with pytest.raises(UnicodeError):
        runtime.eval('"\ud800"')
    with pytest.raises(cool.Error, match="another runtime"):
        runtime.call("identity", cool.Runtime().eval("(vector)"))


def test_objects(runtime):
    runtime.eval("(def-class Box (size)) (setq box (new Box :size 3))")
    box = runtime.eval("box")
    assert box == runtime.eval("box") != runtime.eval("(new Box)")
    assert len({box, runtime.eval("box")}) == 1
    box.send("size!", 4)
    assert runtime.eval("($size box)") == box.send("size") == 4
    assert "Box" in repr(box)
    assert runtime.eval("(lambda (x &key by-how-much) (+ x by-how-much))")(1, by_how_much=2) == 3


def test_objects_live_just_as_long_as_python_holds_them():
    runtime = cool.Runtime(max_memory=32 << 20)
    kept = runtime.eval("(vector 'kept)")
    for _ in range(100):
        runtime.eval("(make-array 500000)")
    assert runtime.call("aref", kept, 0) == "kept"


def test_a_runtime_that_its_own_function_refers_to_is_collected():
    def make():
        runtime = cool.Runtime()
        runtime.register(lambda: runtime.eval("1"), name="one")
        return weakref.ref(runtime)

    reference = make()
    gc.collect()
    assert reference() is None


def test_an_error_takes_back_the_whole_call(runtime):
    runtime.eval("(setq x 1 p (proposition 'p))")
    with pytest.raises(cool.Error) as caught:
        runtime.eval("(setq x 2) (assume p)\n (car x)", name="cell 3")
    assert caught.value.place == ("cell 3", 2, 2)
    assert runtime.eval("(list x (hypotheses))") == [1, None]


def test_output_keeps_its_order_with_the_callbacks(runtime, capsys):
    runtime.register(lambda: print("b", end=""), name="shout")
    runtime.eval('(princ "a") (shout) (dotimes (i 100000) (princ "c")) (princ "d" *error-output*)')
    assert capsys.readouterr() == ("ab" + "c" * 100000, "d")


def test_warnings_reach_standard_error(runtime, capsys):
    runtime.eval("(setq p (proposition 'p)) (if (truth p) 1 2)")
    assert "warning" in capsys.readouterr().err


def test_files_can_be_refused(van_file):
    with pytest.raises(cool.Error, match="denied"):
        cool.Runtime(files=False).eval('(delete-file "van.cool")')
    assert van_file.exists()


def test_ops5(runtime, root, capsys):
    runtime.load(root / "examples/hanoi.ops")
    assert "LARGE  LEFT to RIGHT" in capsys.readouterr().out


@pytest.mark.parametrize(
    "keywords", [{"timeout": -1}, {"timeout": math.nan}, {"max_steps": -1}, {"max_memory": -1}]
)
def test_limits_must_make_sense(keywords):
    with pytest.raises(ValueError):
        cool.Runtime(**keywords)


def test_a_closed_runtime_says_so(runtime):
    vector = runtime.eval("(vector)")
    with runtime.what_if():
        runtime.close()
    with pytest.raises(cool.Error, match="closed"):
        runtime.eval("1")
    assert (repr(runtime), repr(vector)) == ("<cool.Runtime: closed>", "<cool.Object>")


def test_an_array_is_not_taken_for_a_number(runtime):
    class Array:
        def __len__(self):
            return 1

        def __float__(self):
            return 2.5

    with pytest.raises(TypeError, match="of type Array"):
        runtime.call("identity", Array())
