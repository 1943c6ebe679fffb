"""A real Dask scheduler, with its workers in this process."""

import pytest
from distributed import LocalCluster

from solver.workflows import cluster, cluster_client
from tests.support import until


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_with_no_workers_is_said_to_have_none_and_is_waited_for(caplog, monkeypatch):
    def warnings():
        return [record.getMessage() for record in caplog.records if record.name == cluster.__name__]

    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_COUNTS", 0.01)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "processes": False, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **options) as local, cluster_client(local.scheduler_address) as client:
        answer = client.submit(pow, 2, 5)
        until(warnings)
        local.scale(1)
        assert answer.result() == 32
        (warning,) = warnings()
        assert f"{local.scheduler_address} has no workers" in warning
