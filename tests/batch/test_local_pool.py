"""What would hang a sweep on Windows, as far as any system can show it."""

import os
import threading
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest

import nwa_framework as nwa
from nwa_framework.batch.local_pool import LocalPool


@pytest.fixture(scope="module")
def pool():
    with closing(LocalPool(1)) as started:
        yield started


def test_a_workers_standard_input_is_not_its_pipe(pool):
    status = pool._call(os.fstat, 0)
    assert os.path.samestat(status, os.stat(os.devnull))


def test_the_main_thread_waits_only_with_a_timeout(pool, monkeypatch):
    timeouts, callers = [], []
    wait, call = threading.Condition.wait, LocalPool._call

    def spied_wait(self, timeout=None):
        if threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
        return wait(self, timeout)

    def spied_call(*arguments):
        callers.append(threading.current_thread())
        return call(*arguments)

    pool.check(SimpleNamespace(faults=list))  # Starting the pool's thread is a wait of its own.
    monkeypatch.setattr(threading.Condition, "wait", spied_wait)
    monkeypatch.setattr(LocalPool, "_call", spied_call)
    with pytest.raises(nwa.NwaError, match="a worker process is odd"):
        pool.check(SimpleNamespace(faults=partial(list, ["is odd"])))
    assert None not in timeouts
    assert len(callers) == 1 and callers[0] is not threading.main_thread()
