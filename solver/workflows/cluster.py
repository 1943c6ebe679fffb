"""The connection to a Dask cluster. Dask is optional, so it is imported only when needed."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from solver.common.errors import InputError
from solver.common.messages import Message

_SECONDS_BETWEEN_COUNTS = 2.0
_log = logging.getLogger(__name__)


@contextmanager
def cluster_client(scheduler: str) -> Iterator[Any]:
    """A `distributed.Client`. A warning is logged whenever the cluster is left with no workers.

    That is no error, since some clusters start their workers only once there is work.
    """
    try:
        import distributed
    except ImportError:
        raise InputError(Message("cluster.needs-dask")) from None
    try:
        client = distributed.Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(Message("cluster.no-scheduler", address=scheduler, reason=str(error))) from None
    ended = threading.Event()
    warning = str(Message("cluster.no-workers", address=scheduler))
    with client:
        threading.Thread(target=_watch_workers, args=(client, warning, ended), daemon=True).start()
        try:
            yield client
        finally:
            ended.set()


def _watch_workers(client: Any, warning: str, ended: threading.Event) -> None:
    had_workers = True
    # If the connection closes, that is for whoever waits on the results to report.
    with suppress(Exception):
        while not ended.is_set():
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                _log.warning(warning)
            had_workers = has_workers
            ended.wait(_SECONDS_BETWEEN_COUNTS)
