"""What estimator.py and horizon.py share: the clock, and the model of estimator_model.h."""

import ctypes
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dkf
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def module(name: str) -> ctypes.CDLL:
    """One that was built beside the library."""
    return ctypes.CDLL(
        str(Path(os.environ["DKF_LIBRARY"]).resolve().parent / "bench" / f"libdkf_bench_{name}.so"))


def race(*contenders: Callable[[], Any], rounds: int = 3) -> tuple[list[float], list[Any]]:
    """The least CPU time of each, and its answer."""
    seconds, answers = np.empty((rounds, len(contenders))), [None] * len(contenders)
    for turn in range(rounds):
        for i, contender in enumerate(contenders):
            start = time.process_time()
            answers[i] = contender()
            seconds[turn, i] = time.process_time() - start
    return list(seconds.min(axis=0)), answers


class Nonlinear:
    def __init__(self, n: int, steps: int) -> None:
        random = np.random.default_rng(n)
        self.A = 0.85 * np.linalg.qr(random.normal(size=(n, n)))[0]
        self.user = np.r_[n, self.A.ravel()]
        x, y = random.normal(size=n), []
        for _ in range(steps):
            x = self.A @ x + 0.1 * np.sin(x) + 0.1 * random.normal(size=n)
            y.append(x[::2] + 0.1 * x[::2]**2 + 0.1 * random.normal(size=len(x[::2])))
        self.y: Array = np.array(y)
        callbacks = module("model")
        self.model = dkf.NonlinearModel(transition=callbacks.bench_transition, sensor=callbacks.bench_sensor,
                                        Q=0.01 * np.eye(n), R=0.01 * np.eye(len(y[0])), jacobians=True,
                                        user=self.user.ctypes.data)
