"""Limits, Ctrl-C, threads, forks and panics. No test depends on how long anything takes."""

import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import cool
from cool import Choice


@pytest.fixture
def alarm():
    """Has a function called in the main thread after some seconds, as Ctrl-C's handler is."""

    def set_alarm(seconds, handler):
        signal.signal(signal.SIGALRM, lambda *_: handler())
        signal.setitimer(signal.ITIMER_REAL, seconds)

    yield set_alarm
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)


def ctrl_c():
    raise KeyboardInterrupt


def run_script(text):
    return subprocess.run([sys.executable, "-c", text], capture_output=True, text=True, timeout=120)


def test_a_time_limit_stops_a_solve(pigeons):
    with pytest.raises(TimeoutError):
        pigeons.choose("strict", timeout=0.1)
    pigeons.timeout = 0.1
    with pytest.raises(cool.TimeLimitError):
        pigeons.allows("strict")
    pigeons.timeout = None
    assert pigeons.choices == [] and pigeons.choose("not strict") == []


def test_ctrl_c_stops_a_solve(pigeons, alarm):
    with pytest.raises(KeyboardInterrupt):
        alarm(0.1, lambda: signal.raise_signal(signal.SIGINT))
        pigeons.choose("strict")
    assert pigeons.choices == [] and pigeons.choose("not strict") == []


def test_ctrl_c_may_strike_anywhere(runtime, alarm):
    runtime.register(lambda n: runtime.call("1+", n), name="next")
    runtime.eval("(setq a 0 b 0) (defun advance () (setq a (next a)) (setq b (next b)))")
    chance = random.Random(1)
    for _ in range(300):
        with pytest.raises(KeyboardInterrupt):
            alarm(chance.uniform(0.00001, 0.002), ctrl_c)
            while True:
                runtime.call("advance")
        assert runtime.eval("(- a b)") == 0
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(runtime.eval, "1").result() == 1


def test_ctrl_c_never_leaves_a_what_if_in_force(van, alarm):
    chance, tracebacks = random.Random(2), []
    for _ in range(300):
        with pytest.raises(KeyboardInterrupt) as caught:
            alarm(chance.uniform(0.00001, 0.002), ctrl_c)
            while True:
                with van.what_if("van/hob"):
                    van.choose("van/solar")
        # A notebook keeps the traceback, so nothing in its frames is collected.
        tracebacks.append(caught.tb)
        assert van.choices == []


def test_a_signal_handler_cannot_use_a_runtime_that_is_at_work(runtime, alarm):
    with pytest.raises(cool.BusyError):
        alarm(0.05, lambda: [runtime.eval("1"), alarm(0.05, lambda: runtime.eval("1"))])
        runtime.eval("(loop)")
    assert runtime.eval("2") == 2


def test_steps_and_memory():
    with pytest.raises(cool.LimitError, match="steps"):
        cool.Runtime(max_steps=1000).eval("(loop)")
    with pytest.raises(cool.LimitError, match="memory"):
        cool.Runtime(max_memory=16 << 20).eval("(do ((list nil (cons 1 list))) (nil))")


@pytest.mark.parametrize("limit", [{"max_steps": 100000}, {"timeout": 0.1}], ids=str)
def test_a_callback_cannot_swallow_a_limit(limit):
    runtime = cool.Runtime(**limit)

    @runtime.register
    def try_hard():
        with pytest.raises(cool.LimitError):
            runtime.eval("(loop)")

    with pytest.raises(cool.LimitError):
        runtime.eval("(loop (ignore-errors (try-hard)))")


@pytest.mark.parametrize("stop", ["interrupt", "close"])
def test_other_threads_run_during_a_call_and_can_stop_it(runtime, stop):
    has_begun = threading.Event()
    runtime.register(has_begun.set, name="begin")
    with ThreadPoolExecutor(1) as pool:
        endless = pool.submit(runtime.eval, "(begin) (loop)")
        has_begun.wait()
        assert cool.Runtime().eval("(+ 1 2)") == 3
        getattr(runtime, stop)()
        assert isinstance(
            endless.exception(), cool.Interrupted if stop == "interrupt" else cool.Error
        )


def test_threads_share_a_model(van):
    def cheapest(battery):
        with van.what_if(Choice("van/battery", battery)):
            return van.minimize("van/price")

    with ThreadPoolExecutor(4) as pool:
        prices = list(pool.map(cheapest, ["lead", "lithium", "large-lithium"] * 30))
    assert prices == [150, 650, 950] * 30 and van.choices == []


def test_waiting_for_a_thread_that_waits_for_us_ends(van, monkeypatch):
    monkeypatch.setattr("cool._session.PATIENCE_SECONDS", 0.1)
    with van.what_if(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(repr, van).result() == "<cool.Model 'van.cool'>"
        assert isinstance(pool.submit(van.count).exception(), cool.BusyError)


def test_a_panic_closes_only_its_runtime(runtime):
    broken = cool.Runtime()
    broken.register(lambda: broken._session.run(broken._worker.panic()), name="break-it")
    for text in ["(ignore-errors (break-it))", "1"]:
        with pytest.raises(cool.InternalError, match="asked for this panic"):
            broken.eval(text)
    assert runtime.eval("1") == 1


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_gets_an_error_and_can_make_its_own(runtime):
    if (child := os.fork()) == 0:
        status = 1
        try:
            runtime.eval("1")
        except cool.Error as error:
            status = cool.Runtime().eval("7") if "fork" in str(error) else 2
        finally:
            os._exit(status)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
    assert runtime.eval("1") == 1


def test_the_interpreter_can_end_while_other_threads_are_in_calls():
    ended = run_script(
        """
import threading, cool
begun = threading.Semaphore(0)
def work(text):
    runtime = cool.Runtime(functions={"begin": begun.release, "tick": lambda *data: data})
    runtime.eval(text)
def ask(_):
    model = cool.Model()
    model.eval("p cnf 1000 0", format="dimacs")
    begun.release()
    while True:
        with model.what_if():
            model.configuration()
busy = "(begin) (loop (tick (loop repeat 1000 collect (vector))))"
for target, text in [(work, "(begin) (loop)"), (work, busy), (ask, None)] * 2:
    threading.Thread(target=target, args=[text], daemon=True).start()
    begun.acquire()
"""
    )
    assert (ended.returncode, ended.stderr) == (0, "")


def test_deep_data_on_a_small_stack():
    ended = run_script(
        """
import threading, cool
def work():
    runtime = cool.Runtime()
    deep = runtime.eval("(let ((x nil)) (dotimes (i 100000 x) (setq x (list x))))")
    print(runtime.call("length", deep))
threading.stack_size(256 << 10)
thread = threading.Thread(target=work)
thread.start()
thread.join()
"""
    )
    assert (ended.returncode, ended.stdout) == (0, "1\n")
