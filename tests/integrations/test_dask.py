import os
import signal
import threading
import time

import pytest
from helpers import shuffled

import revcomp

distributed = pytest.importorskip("distributed")
IMAGES = shuffled(7)


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield local


def test_the_command_gives_the_same_bytes_on_a_cluster_that_loses_a_worker(cluster, cli):
    killed = []

    def kill_a_busy_worker(pids):
        for _ in range(6000):
            if busy := [address for address, worker in cluster.scheduler.workers.items() if worker.processing]:
                os.kill(pids[busy[0]], signal.SIGKILL)
                return killed.append(busy[0])
            time.sleep(0.01)

    arguments = "compile", "-", "--clean", 1, "--restarts", 6
    wanted = cli(*arguments, input=str(IMAGES)).stdout
    with distributed.Client(cluster, set_as_default=False) as client:
        (killer := threading.Thread(target=kill_a_busy_worker, args=[client.run(os.getpid)], daemon=True)).start()
    result = cli(*arguments, "--scheduler", cluster.scheduler_address, input=str(IMAGES))
    killer.join()
    assert (result.exit_code, result.stdout, len(killed)) == (0, wanted, 1)
    assert revcomp.verify(revcomp.parse(result.stdout, format="json"), IMAGES).exhaustive


def test_a_malformed_address_is_explained(cli):
    result = cli("compile", "-", "--scheduler", "nonsense://", input="1 0")
    assert (result.exit_code, "tcp://host:port" in result.stderr) == (2, True)
