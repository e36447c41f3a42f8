"""One sweep on threads, on processes and, where Dask is installed, on a local cluster.

Dask cannot be installed beside oTree: use an environment with `pip install ./analysis "dask[distributed]"`.
"""

import multiprocessing
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from importlib.util import find_spec
from time import perf_counter

import pandas as pd

import analysis
from analysis.simulation.resources import cores


def sweep(executor: Executor, groups: int) -> pd.DataFrame:
    axes = {"nu1": [0.1, 0.25, 0.5], "q": [0.5, 1], "memory": [2, 4]}
    return analysis.sweep("route_choice_2", groups=groups, rounds=300, seed=1, executor=executor, **axes)


def main() -> None:
    with ExitStack() as stack:
        spawn = multiprocessing.get_context("spawn")
        executors = {
            "Threads": stack.enter_context(ThreadPoolExecutor(cores())),
            "Processes": stack.enter_context(ProcessPoolExecutor(cores(), spawn)),
        }
        if find_spec("distributed"):
            from distributed import Client

            client = Client(n_workers=cores(), threads_per_worker=1, dashboard_address=None)
            executors["Dask, local cluster"] = stack.enter_context(client).get_executor()

        print(f"{'12 settings × 20,000 pairs':<28}{'seconds':>9}{'× threads':>11}  same table")
        results = []
        for name, executor in executors.items():
            sweep(executor, 5000)  # the workers import and load the kernel
            began = perf_counter()
            results.append((sweep(executor, 20_000), perf_counter() - began))
            (first, reference), (table, seconds) = results[0], results[-1]
            print(f"{name:<28}{seconds:>9.1f}{reference / seconds:>11.2f}  {table.equals(first)}")


if __name__ == "__main__":
    main()
