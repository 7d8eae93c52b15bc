import os
import time
from functools import partial

import pytest

from reproduce.jobs import processes


def test_jobs_run_elsewhere_and_do_not_outlive_the_pool():
    with processes(2) as jobs:
        assert jobs.begin("there", os.getpid)() != os.getpid()
        assert jobs.begin("here", os.getpid, here=True)() == os.getpid()
        endless = jobs.begin("endless", partial(time.sleep, 3600))
    with pytest.raises(Exception, match="terminated abruptly"):
        endless()
