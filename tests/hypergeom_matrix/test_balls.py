"""FLINT's one precision, shared between threads, forks and the user."""

import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import pytest

from hypergeom_matrix._numbers import balls
from hypergeom_matrix._numbers.exact import exact


def third(bits):
    with balls.precision(bits):
        threading.Event().wait(0.001)
        return balls.to_ball(Fraction(1, 3)).rel_accuracy_bits()


def test_each_thread_has_its_precision_and_the_user_keeps_theirs(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 77)
    wanted = range(100, 900, 20)
    with ThreadPoolExecutor(4) as pool:
        assert all(
            abs(found - bits) <= 2 for found, bits in zip(pool.map(third, wanted), wanted, strict=True)
        )
    with pytest.raises(KeyError), balls.precision(200), balls.precision(300):
        raise KeyError
    assert flint.ctx.prec == 77


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_while_another_thread_computes():
    entered, leave, before = threading.Event(), threading.Event(), flint.ctx.prec

    def hold():
        with balls.precision(500):
            entered.set()
            leave.wait(120)

    thread, context = threading.Thread(target=hold), multiprocessing.get_context("fork")
    thread.start()
    entered.wait()
    queue = context.Queue()
    child = context.Process(target=lambda: queue.put((flint.ctx.prec, third(200) > 190)), daemon=True)
    child.start()
    leave.set()
    assert queue.get(timeout=120) == (before, True)
    child.join()
    thread.join()


@pytest.mark.parametrize("number", [0, 0.1, -3e-300, 2.5 - 1e-200j, Fraction(3**200, 2**400)])
def test_binary_fractions_pass_through_unrounded(number):
    with balls.precision(20):
        ball = balls.to_ball(exact(number))
        assert exact(balls.midpoint(ball)) == exact(number) and balls.radius(ball) == 0
