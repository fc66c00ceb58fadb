import multiprocessing
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from helpers import assert_computes, shuffled

import revcomp

IMAGES = shuffled(6)


def test_the_result_does_not_depend_on_how_the_work_is_spread():
    wanted = revcomp.compile(IMAGES, clean=1, restarts=4, jobs=1).dumps()
    assert revcomp.compile(IMAGES, clean=1, restarts=4, jobs=3).dumps() == wanted
    for executor in (ThreadPoolExecutor(4), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with executor:
            assert revcomp.compile(IMAGES, clean=1, restarts=4, executor=executor).dumps() == wanted


def test_seeds_differ_and_more_restarts_never_lose():
    first, other, longer = (revcomp.compile(IMAGES, clean=1, **o) for o in ({}, {"seed": 1}, {"restarts": 5}))
    assert first.dumps() != other.dumps()
    assert longer.cost.toffoli <= first.cost.toffoli


def test_progress_counts_searches_and_reports_the_best_cost():
    reports = []
    circuit = revcomp.compile(IMAGES, clean=1, progress=lambda *report: reports.append(report))
    (_, _, first), (done, total, best) = reports[0], reports[-1]
    assert done == total > 0
    assert circuit.cost.toffoli <= best < first


def test_an_interrupt_gives_the_best_circuit_so_far():
    def interrupt(done, total, best):
        if done:
            raise KeyboardInterrupt

    circuit = revcomp.compile(IMAGES, clean=1, progress=interrupt, jobs=1)
    assert "interrupted" in circuit.summary()
    assert_computes(circuit, IMAGES)


def test_a_failing_executor_is_reported():
    class Failing:
        def submit(self, *arguments):
            (future := Future()).set_exception(ConnectionError("gone"))
            return future

    with pytest.raises(revcomp.RevcompError, match="failed on the executor"):
        revcomp.compile(IMAGES, executor=Failing())
