"""A comparison's members, sent in blocks to the workers of a dask scheduler."""

import logging
import pkgutil
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from perai.case.named_files import pack
from perai.records.errors import ComputationError, InputError, PeraiError
from perai.study.batch import Outcome
from perai.study.cluster_worker import Block, Shipment, hold, run_block, version_error
from perai.study.compare_plan import Plan
from perai.study.compare_runners import Members, Runner
from perai.version import __version__

CONNECTION_WAIT, WORKER_WAIT = 10.0, 300.0  # s
_SMALLEST_BLOCK, _LARGEST_BLOCK = 8, 64
_BLOCKS_PER_THREAD = 2
_VERSION = "perai.version:__version__"
_RESUME = "Run the same command to carry on from the members that finished."

_log = logging.getLogger("perai")


@contextmanager
def on_cluster(plan: Plan, address: str) -> Iterator[Runner]:
    shipment = Shipment(pack(plan.case, plan.files), __version__)
    client = _connect(address)
    # dask logs a traceback as it gives up on a lost scheduler, which is explained here instead.
    dask_log = logging.getLogger("distributed.client")
    dask_log.addFilter(_has_no_traceback)
    try:
        with _explained(address), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            _check_versions(client)
            shipped = client.submit(hold, shipment, pure=False)

        def run(members: Members, count: int, keep: Sequence[str]) -> Iterator[tuple[int, Outcome]]:
            with _explained(address):
                yield from _run_blocks(client, shipped, members, count, keep)

        yield run
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECTION_WAIT)
        dask_log.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs dask. Install it with: pip install "perai[cluster]"'
        ) from None
    remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {remedy}")
    try:
        return Client(address, timeout=CONNECTION_WAIT, set_as_default=False)
    except OSError:
        raise InputError(f"--scheduler {address}: no scheduler answers there. {remedy}") from None
    except (ValueError, TypeError, AssertionError, OverflowError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error}). {remedy}") from None


def _check_versions(client: Any) -> None:
    """Asked through the standard library, so that any version of perai, or none, can answer."""
    try:
        versions = {"the scheduler": client.run_on_scheduler(pkgutil.resolve_name, _VERSION)}
    except ImportError:
        versions = {"the scheduler": None}
    for worker, answer in client.run(pkgutil.resolve_name, _VERSION, on_error="return").items():
        if not isinstance(answer, OSError):  # it has just died
            versions[f"the worker at {worker}"] = answer
    for who, version in versions.items():
        if version != __version__:
            raise version_error(who, version, __version__)


@contextmanager
def _explained(address: str) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except PeraiError:
        raise
    except KilledWorker:
        message = (
            "one block of members was on several workers as they died. See their logs and memory."
        )
        raise ComputationError(f"{message} {_RESUME}") from None
    except Exception as error:
        is_lost = isinstance(error, CancelledError | ConnectionError | TimeoutError)
        is_lost = is_lost or type(error).__module__.startswith("distributed.")
        cause = "was lost" if is_lost else f"gave an error ({type(error).__name__}: {error})"
        raise ComputationError(f"the cluster at {address} {cause}. {_RESUME}") from error


def block_size(count: int, threads: int) -> int:
    """Several blocks for each thread, so that all finish together, but none wastefully small."""
    size = count // (4 * threads) // _SMALLEST_BLOCK * _SMALLEST_BLOCK
    return min(max(size, _SMALLEST_BLOCK), _LARGEST_BLOCK)


def _threads(client: Any) -> int:
    """Waits while there are none."""
    began, is_told = time.monotonic(), False
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() - began > WORKER_WAIT:
            raise ComputationError(
                f"the scheduler has had no workers for {WORKER_WAIT:g} s. "
                f"Start some with `dask worker`. {_RESUME}"
            )
        if not is_told:
            _log.warning("Waiting for a worker to join the scheduler.")
        is_told = True
        time.sleep(0.25)
    return int(threads)


def _run_blocks(
    client: Any, shipped: Any, members: Members, count: int, keep: Sequence[str]
) -> Iterator[tuple[int, Outcome]]:
    """The scheduler itself sends a lost worker's blocks to another."""
    from distributed import wait

    waiting = iter(members)
    flying: set[Any] = set()
    while count or flying:
        threads = _threads(client)
        while count and len(flying) < _BLOCKS_PER_THREAD * threads:
            block = list(islice(waiting, block_size(count, threads)))
            count -= len(block)
            flying.add(client.submit(run_block, shipped, Block(block, keep), pure=False))
        with client.as_current(), suppress(TimeoutError):
            wait(flying, timeout=2, return_when="FIRST_COMPLETED")
        for future in [each for each in flying if each.done()]:
            # A result can be lost with its worker just as it is fetched. It is then made again.
            with suppress(TimeoutError):
                outcomes = future.result(timeout=CONNECTION_WAIT)
                flying.remove(future)
                future.release()
                yield from outcomes
