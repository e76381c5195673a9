"""A local worker process: takes calls on standard input, and answers on standard output."""

import os
import pickle
import queue
import sys
import threading
from importlib import import_module
from typing import Any


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a plugin or a solver prints must not be taken for an answer.
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    import_module("nwa_framework.batch.job")
    while True:
        function, arguments = pickle.loads(calls.get())
        answer = function(*arguments)
        sys.stdout.flush()
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except BrokenPipeError:
            os._exit(0)


def _listen(calls: "queue.SimpleQueue[Any]") -> None:
    # The pipe closes however the parent ends, and the worker ends with it, even in mid-solve.
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
