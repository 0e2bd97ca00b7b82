import contextlib
import threading
import traceback
import weakref

import pytest

import cool
from cool import Choice


class Mine(Exception):
    pass


def raising(exception):
    def fail_here(*_arguments):
        raise exception

    return fail_here


def test_a_file_can_call_python_while_it_loads(tmp_path):
    path = tmp_path / "shelf.cool"
    path.write_text("(def-class Shelf ((boards :range 1 (stock 'oak)))) (setq shelf (new Shelf))")
    assert cool.open(path, functions={"stock": {"oak": 4}.get}).bounds("shelf/boards") == (1, 4)


def test_names_of_registered_functions(runtime):
    @runtime.register(name="twice")
    def double(number):
        return 2 * number

    assert runtime.eval("(mapcar #'twice '(1 2))") == [2, 4] and double(1) == 2
    with pytest.raises(TypeError, match="needs name="):
        runtime.register(lambda: 1)
    with pytest.raises(cool.Error, match="reserved"):
        runtime.register(double, name="if")


@pytest.mark.parametrize("exception", [Mine("boom"), KeyboardInterrupt(), SystemExit(3)], ids=repr)
@pytest.mark.parametrize("role", ["function", "selector", "daemon", "rule"])
def test_an_exception_arrives_intact_and_changes_nothing(van, role, exception):
    van.choose("van/hob", "van/solar")
    before = van.choices, van.configuration()
    van.register(raising(exception), name="fail-here")
    code = "(assume ~van/battery/lead)"
    if role == "function":
        code += "(fail-here)"
    elif role == "selector":
        van.set_selector(raising(exception))
    elif role == "daemon":
        van.add_daemon("van/hob", raising(exception))
    else:
        van.eval("(def-class Item (n)) (def-rule r (Item :n ?n) (test (fail-here ?n)) --> nil)")
        code += "(make Item :n 1) (run)"
    with pytest.raises(type(exception)) as caught:
        van.eval(code)
    assert caught.value is exception
    assert traceback.extract_tb(caught.tb)[-1].name == "fail_here"
    assert (van.choices, van.configuration()) == before


def test_cool_may_handle_an_exception_but_not_ctrl_c(runtime):
    mine = Mine("boom")
    runtime.register(raising(mine), name="boom")
    runtime.register(raising(KeyboardInterrupt()), name="ctrl-c")
    assert "Mine: boom" in runtime.eval("(handler-case (boom) (error (e) (princ-to-string e)))")
    with pytest.raises(Mine):
        runtime.eval(
            "(dotimes (i 300) (ignore-errors (boom))) (handler-case (boom) (error (e) (error e)))"
        )
    with pytest.raises(cool.Error, match="another"):
        runtime.eval('(handler-case (boom) (error () (error "another")))')
    with pytest.raises(KeyboardInterrupt):
        runtime.eval("(loop (ignore-errors (ctrl-c)))")


def test_a_result_that_cool_cannot_take_is_an_error(runtime):
    runtime.register(object, name="opaque")
    with pytest.raises(TypeError, match="of type object"):
        runtime.eval("(opaque)")


def test_callbacks_run_on_the_calling_thread_and_may_call_back(runtime):
    threads = set()

    @runtime.register
    def factorial(n):
        threads.add(threading.current_thread())
        return n * runtime.call("factorial", n - 1) if n else 1

    assert runtime.call("factorial", 25) == 15511210043330985984000000
    assert threads == {threading.current_thread()}
    with pytest.raises((RecursionError, cool.LimitError)):
        runtime.call("factorial", 100000)
    assert runtime.call("factorial", 3) == 6


def test_a_callback_survives_collections_and_backtracking(runtime):
    runtime.register(
        lambda n: runtime.eval("(length (make-list 200000))") and n % 7 == 0, name="ok"
    )
    assert runtime.eval(
        "(setof (let ((n (an-integer-between 1 30))) (unless (ok n) (fail)) (list n)))"
    ) == [[7], [14], [21], [28]]


def test_a_rule_condition_may_read_but_not_change(van):
    van.eval("(def-class Item (n)) (def-rule r (Item :n ?n) (test (check ?n)) --> (princ ?n))")
    van.choose("van/hob")
    seen = []

    @van.register
    def check(_n):
        seen.append(van["van/battery/lead"])
        for change in [van.retract_all, van.analyze, van.what_if().__enter__]:
            with pytest.raises(cool.Error, match="cannot change"):
                change()
        return True

    assert van.eval("(make Item :n 1) (run)") == 1
    assert set(seen) == {False} and van.choices == [Choice("van/hob")]


def test_a_selector_sees_the_details_and_may_ask_for_repairs(van):
    seen = []

    def selector(conflict):
        seen.extend((own.choice, own.priority, own.cost, own.by) for own in conflict)
        assert van.why("van/battery/lead").choices == [Choice("van/hob")]
        with pytest.raises(cool.Error, match="cannot change"):
            van.choose("van/solar")
        return van.repairs(conflict[0].choice)[0]

    van.set_selector(selector)
    van.choose("van/hob", priority=2, cost=0.5, by=["sales", 7])
    assert van.choose("van/price < 1000") == [Choice("van/hob")]
    assert seen == [
        (Choice("van/price", 1000, "<"), 0, 1, None),
        (Choice("van/hob"), 2, 0.5, ["sales", 7]),
    ]


def test_a_refusal_takes_back_the_whole_step(van):
    van.set_selector(lambda conflict: conflict[0])
    van.choose("van/hob")
    with pytest.raises(cool.RefusedError) as caught:
        van.choose("van/solar", "van/battery = lead")
    assert caught.value.choice == Choice("van/battery/lead")
    assert caught.value.conflict == van.choices == [Choice("van/hob")]
    van.set_selector(None)
    assert van.choose("van/battery = lead") == [Choice("van/hob")]


@pytest.mark.parametrize(
    ("answer", "error"),
    [(None, TypeError), (0, TypeError), ([], cool.Error), ("van/solar", cool.Error)],
)
def test_a_wrong_answer_from_a_selector_changes_nothing(van, answer, error):
    van.set_selector(lambda _conflict: answer)
    van.choose("van/hob")
    with pytest.raises(error):
        van.choose("van/battery = lead")
    assert van.choices == [Choice("van/hob")]


@pytest.mark.parametrize(
    ("selector", "reinstate", "losers"),
    [
        (lambda conflict: min(conflict, key=lambda own: own.priority), False, ["kettle", "heater"]),
        (lambda conflict: min(conflict, key=lambda own: own.priority), True, ["heater"]),
        ("DropCheapest", False, ["kettle", "dryer"]),
    ],
)
def test_policies(selector, reinstate, losers):
    house = cool.Model()
    house.eval(
        """(dolist (name '(heater kettle dryer sauna)) (set name (proposition name)))
           (constrain (at-most 2 sauna heater kettle))
           (constrain (at-most 2 sauna heater dryer))"""
    )
    house.set_selector(selector, reinstate=reinstate)
    for priority, (name, cost) in enumerate([("kettle", 2), ("heater", 9), ("dryer", 4)]):
        house.choose(name, priority=priority, cost=cost)
    assert [choice.name for choice in house.choose("sauna", priority=9)] == losers


@pytest.mark.parametrize("name", ["DropCheepest", "Van"])
def test_a_class_that_is_no_selector_is_refused_at_once(van, name):
    with pytest.raises(cool.Error, match=name):
        van.set_selector(name)


def test_a_daemon_may_choose_and_be_removed(van):
    seen = []

    def on_lead(truth):
        seen.append(truth)
        with van.what_if("van/price > 1500"):
            assert van.count() > 0
        van["van/solar"] = True if truth is False else None

    daemon = van.add_daemon("van/battery/lead", on_lead)
    van.choose("van/hob")
    assert van.choices == [Choice("van/hob"), Choice("van/solar")]
    assert van.undo() and van.choices == [] and not van.undo()
    assert van.redo()
    van.retract("van/hob")
    assert (seen, van.choices) == ([False, None], [])
    daemon.remove()
    daemon.remove()
    van.choose("van/hob")
    assert len(seen) == 2


def test_a_daemon_on_a_comparison_and_one_that_lasts_for_a_block(van):
    seen = []
    van.add_daemon("van/price > 1000", seen.append, when=True)
    with van.what_if():
        van.add_daemon("not van/battery/lead", lambda truth: seen.append(("not lead", truth)))
        van.choose("van/hob")
    assert sorted(seen, key=str) == [("not lead", True), True]
    van.choose("van/hob")
    assert seen[2:] == [True]


def test_closing_from_a_callback(runtime):
    runtime.register(runtime.close)
    with pytest.raises(cool.Error, match="closed"):
        runtime.eval("(close) (loop)")


@pytest.mark.parametrize("code", ["(assume ~van/solar)", "(new Van)", "(setq van 1) (car 1)"])
@pytest.mark.parametrize("role", ["selector", "condition"])
def test_a_caught_error_leaves_nothing_half_done_where_nothing_may_change(van, role, code):
    def attempt(argument):
        with contextlib.suppress(cool.Error):
            van.eval(code)
        return argument

    van.choose("van/hob")
    van.register(attempt)
    van.eval("(def-class Item (n)) (def-rule r (Item :n ?n) (test (attempt ?n)) --> nil)")
    van.set_selector(attempt)
    before = van.choices, van.count(), van.eval("van")
    with pytest.raises(cool.Error, match="not change|expected a list"):
        van.eval("(assume ~van/battery/lead)" if role == "selector" else "(make Item :n 1) (run)")
    assert (van.choices, van.count(), van.eval("van")) == before
    assert van.call("attempt", 1) == 1


def test_a_what_if_that_a_callback_leaves_open_is_taken_back(van):
    supposition = van.what_if("van/solar")
    van.add_daemon("van/battery/lead", lambda _truth: supposition.__enter__())
    van.choose("van/hob")
    assert van.choices == [Choice("van/hob")]


def test_a_callback_cannot_undo(van):
    van.register(van.undo, name="go-back")
    with pytest.raises(cool.Error, match="has called cannot undo"):
        van.call("go-back")


def test_a_function_lives_just_as_long_as_cool_can_call_it(van):
    def weakly_kept():
        def function(*_arguments):
            return 7

        references.append(weakref.ref(function))
        return function

    references = []
    van.call("set", cool.Symbol("kept"), weakly_kept())
    van.call("funcall", weakly_kept())
    van.add_daemon("van/hob", weakly_kept()).remove()
    van.set_selector(weakly_kept())
    van.set_selector(None)
    van.eval("(dotimes (i 100) (make-array 500000))")
    assert [own() is not None for own in references] == [True, False, False, False]
    assert van.eval("(funcall kept)") == 7
