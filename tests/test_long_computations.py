"""One seed gives one answer; Ctrl-C, other threads, progress and fork all work."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

import callcenter_rs as cc
from centers import B
from skills import small

BANK, RETAIL = cc.example("bank"), cc.example("retail")
BANK_AGENTS = (1, 10, 2, 4, 1, 2)


def grid(channels, trunks):
    return cc.Center.from_rates([1] * channels, 4, 0.05, trunks), [3] * channels


QUICK = {
    "enumeration": partial(cc.evaluate, *grid(5, 17), model="paper", method="enumeration"),
    "convolution": partial(cc.evaluate, BANK, BANK_AGENTS, model="paper"),
    "monte-carlo": partial(cc.evaluate, BANK, BANK_AGENTS, model="paper", samples=50_000),
    "exact": partial(cc.evaluate, *grid(4, 12), method="exact"),
    "simulation": partial(cc.evaluate, B, (4, 2), calls=200_000),
    "groups": partial(cc.evaluate, small(), [4] * 6, calls=200_000),
    "search": partial(cc.optimize, RETAIL, calls=200_000),
    "annealing": partial(cc.optimize, B, search="annealing"),
}
LONG = {
    "enumeration": partial(cc.evaluate, *grid(6, 60), model="paper", method="enumeration"),
    "monte-carlo": partial(cc.evaluate, BANK, BANK_AGENTS, model="paper", samples=10**9),
    "exact": partial(cc.evaluate, *grid(5, 17), method="exact"),
    "simulation": partial(cc.evaluate, B, (4, 2), calls=10**10),
    "groups": partial(cc.evaluate, small(), [4] * 6, calls=10**11),
    "search": partial(cc.optimize, BANK, method="simulation"),
}


@pytest.mark.parametrize("name", QUICK)
def test_one_seed_gives_one_answer_on_any_number_of_threads(name):
    assert QUICK[name](threads=1) == QUICK[name](threads=3)


@pytest.mark.parametrize("name", ["monte-carlo", "simulation"])
def test_another_seed_gives_another_sample(name):
    assert QUICK[name](seed=1).profit != QUICK[name](seed=2).profit


@pytest.mark.usefixtures("_ctrl_c_interrupts")
@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_from_another_thread_stops_the_work(name):
    """The signal is sent by a Python thread, which runs only if the GIL is released."""
    working = threading.Event()

    def interrupt():
        if working.wait(60):
            os.kill(os.getpid(), signal.SIGINT)

    sender = threading.Thread(target=interrupt)
    sender.start()
    with pytest.raises(KeyboardInterrupt):
        LONG[name](progress=lambda _: working.set())
    sender.join()


def test_progress_rises_toward_one():
    shares = []

    def watch(share):
        shares.extend([share] if share else [])
        if len(shares) == 3:
            raise StopIteration

    with pytest.raises(StopIteration):
        cc.evaluate(B, (4, 2), calls=2 * 10**8, progress=watch)
    assert 0 < shares[0] <= shares[1] <= shares[2] < 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("name", ["monte-carlo", "simulation", "groups"])
def test_a_forked_child_computes_after_its_parent(name):
    expected = QUICK[name]()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(QUICK[name]).result(timeout=60) == expected
