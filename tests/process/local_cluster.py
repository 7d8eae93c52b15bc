import pytest


def local_cluster(**keywords):
    """Return a Dask cluster that listens on the loopback interface only. Skip the test without Dask."""
    return pytest.importorskip("distributed").LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **keywords,
    )
