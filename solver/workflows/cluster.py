"""The connection to a Dask cluster. Dask is optional, so it is imported only when needed."""

from typing import Any

from solver.common.errors import InputError
from solver.common.messages import Message


def cluster_client(scheduler: str) -> Any:
    """A `distributed.Client`, to be closed by `with`."""
    try:
        import distributed
    except ImportError:
        raise InputError(Message("cluster.needs-dask")) from None
    try:
        return distributed.Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(Message("cluster.no-scheduler", address=scheduler, reason=str(error))) from None
