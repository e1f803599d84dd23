"""Seeds, the cache, interruptions and clusters."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from probe_jobs import RELEASED, Traced, Troubled

from dcc_core import OrderScheduling, Settings, solve
from dcc_lab import generate_book
from dcc_lab.engine.cache import Cache
from dcc_lab.engine.jobs import Job
from dcc_lab.engine.runner import run_jobs

BOOK = generate_book(8, seed=8)
JOB = Job("small", BOOK, "dcc-idvca", 20_000, run=1, study_seed=1, snapshots=(5000, 20_000))
MANY = [Job("small", BOOK, "dcc-idvca", 100_000, run, 1) for run in range(24)]

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to signal")


def listed(done):
    return {key: {name: array.tolist() for name, array in arrays.items()} for key, arrays in done.items()}


@pytest.fixture(scope="module")
def expected():
    return listed(run_jobs(MANY, workers=1))


def wait_for(condition, seconds=120):
    for _ in range(20 * seconds):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("waited in vain")


def saved(folder):
    return len(list(folder.glob("*.npz")))


def test_a_cached_result_is_the_result_of_solve_and_a_damaged_one_is_computed_again(tmp_path, monkeypatch):
    (tmp_path / f"{JOB.key}.npz").write_bytes(b"junk")
    run_jobs([JOB], workers=1, cache=Cache(tmp_path))
    monkeypatch.setattr("dcc_lab.engine.runner.on_this_machine", None)  # it must come from the cache now
    result = JOB.result(run_jobs([JOB], workers=1, cache=Cache(tmp_path))[JOB.key])
    direct = solve(OrderScheduling(BOOK), evaluations=20_000, seed=JOB.seed, snapshots=JOB.snapshots)
    assert result.genes.tolist() == direct.genes.tolist() and result.spent == direct.spent
    assert listed({0: result.snapshots}) == listed({0: direct.snapshots})
    assert [c.contribution.tolist() for c in result.history] == [
        c.contribution.tolist() for c in direct.history
    ]


def test_the_key_follows_the_book_and_the_settings():
    others = [
        replace(JOB, instance=replace(BOOK, due=BOOK.due + 1)),
        replace(JOB, settings=Settings(exponent=2)),
        replace(JOB, evaluations=30_000),
        replace(JOB, run=2),
        replace(JOB, study_seed=2),
    ]
    assert len({job.key for job in [JOB, *others]}) == 6
    assert replace(JOB, instance=generate_book(8, seed=8)).key == JOB.key
    assert [job.seed == JOB.seed for job in others] == [True, False, True, False, False]


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[: len(b) // 2],
        lambda b: b[:300] + bytes([b[300] ^ 1]) + b[301:],
        lambda b: b"junk",
    ],
)
def test_a_damaged_file_is_not_loaded(tmp_path, damage):
    Cache(tmp_path).save("key", {"x": np.arange(100)})
    assert Cache(tmp_path).load("key")["x"].tolist() == list(range(100))
    file = tmp_path / "key.npz"
    file.write_bytes(damage(file.read_bytes()))
    assert Cache(tmp_path).load("key") is None


def alive(group):
    psutil = pytest.importorskip("psutil")
    for process in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getpgid(process.pid) == group and process.status() != psutil.STATUS_ZOMBIE:
                return True
    return False


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_study_leaves_no_worker_and_goes_on_to_the_same_numbers(tmp_path, expected, how):
    program = (
        "import sys, dcc_lab\n"
        "from dcc_lab.engine.runner import Cache, run_jobs; from dcc_lab.engine import Job\n"
        "book = dcc_lab.generate_book(8, seed=8)\n"
        "jobs = [Job('small', book, 'dcc-idvca', 100_000, run, 1) for run in range(24)]\n"
        "run_jobs(jobs, workers=2, cache=Cache(sys.argv[1]))"
    )
    (tmp_path / "random.py").write_text("raise SystemExit('a user has a random.py in the working folder')")
    command = [sys.executable, "-P", "-c", program, tmp_path]
    process = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    try:
        wait_for(lambda: saved(tmp_path) >= 2 or process.poll() is not None)
        assert process.poll() is None
        # A terminal sends Ctrl-C to the workers too, but a kill is for the driver alone.
        (os.killpg if how == "SIGINT" else os.kill)(process.pid, signal.Signals[how])
        assert process.wait() != 0
        wait_for(lambda: not alive(process.pid), seconds=30)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    kept = {file: file.stat().st_mtime_ns for file in tmp_path.glob("*.npz")}
    assert len(kept) < len(MANY)
    assert listed(run_jobs(MANY[::-1], workers=1, cache=Cache(tmp_path))) == expected
    assert kept == {file: file.stat().st_mtime_ns for file in kept}


@posix
def test_a_killed_worker_is_reported_in_one_line(tmp_path):
    with pytest.raises(OSError, match=r"worker process was killed.*JOBS=1.*cached \(\d of 4\)") as caught:
        run_jobs([Troubled(run, "killed") for run in range(4)], workers=2, cache=Cache(tmp_path))
    assert "\n" not in str(caught.value) and "PYTHONSAFEPATH" not in os.environ


@contextmanager
def local_cluster(**options):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    # Its scheduler always has an HTTP port, which is kept to this machine and serves no dashboard.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options |= {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(scheduler_kwargs=scheduler, silence_logs=50, **options) as cluster:
        yield cluster
        if cluster.scheduler.status.name == "closed":  # or the cluster would call it for half a minute
            cluster.scheduler_comm = None


def test_a_clusters_workers_do_all_the_work_from_one_alone_to_one_late_and_one_killed(tmp_path, expected):
    jobs = [Traced("small", BOOK, "dcc-idvca", 100_000, run, 1) for run in range(12)]
    workers, stuck = [], tmp_path / "stuck"
    with local_cluster(n_workers=0) as cluster, ThreadPoolExecutor(1) as pool:

        def start(**variables):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
            command += ["--dashboard-address=127.0.0.1:0", "--death-timeout=60"]
            variables |= {"DCC_CACHE": str(tmp_path / "worker"), "PYTHONPATH": str(Path(__file__).parents[1])}
            workers.append(subprocess.Popen(command, env=os.environ | variables))

        try:
            start(HANGS=str(stuck))
            run = pool.submit(run_jobs, jobs, cache=Cache(tmp_path), scheduler=cluster.scheduler_address)
            wait_for(lambda: stuck.exists() or run.done())
            assert not run.done()
            start()
            wait_for(lambda: saved(tmp_path) >= 7)  # more than the first worker was given
            workers[0].kill()
            done = run.result(timeout=120)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    pids = [int(done[job.key].pop("pid")) for job in jobs]
    assert set(pids) == {worker.pid for worker in workers} and pids[3] == workers[1].pid
    assert [listed(done)[job.key] for job in jobs] == [expected[job.key] for job in MANY[:12]]
    assert saved(tmp_path) == len(jobs) and not (tmp_path / "worker").exists()


@pytest.mark.parametrize(
    ("lost", "said"),
    [("scheduler", "connection to the dask scheduler at .* was lost"), ("worker", "lost all its workers")],
)
def test_a_lost_cluster_is_reported_in_one_line(tmp_path, monkeypatch, lost, said):
    monkeypatch.setattr("dcc_lab.engine.cluster.WORKER_SECONDS", 1)
    jobs = [Troubled(run, "waits") for run in range(3)]
    RELEASED.clear()
    with local_cluster(n_workers=1, threads_per_worker=3) as cluster, ThreadPoolExecutor(1) as pool:
        run = pool.submit(run_jobs, jobs, cache=Cache(tmp_path), scheduler=cluster.scheduler_address)
        try:
            wait_for(lambda: saved(tmp_path) >= 2)
            if lost == "scheduler":
                cluster.sync(cluster.scheduler.close)
            else:
                cluster.sync(cluster.workers[0].close, executor_wait=False)
            with pytest.raises(OSError, match=rf"{said}.*cached \(2 of 3\): the same command") as caught:
                run.result(timeout=60)
        finally:
            RELEASED.set()
    assert "\n" not in str(caught.value)


def test_a_jobs_own_error_on_a_cluster_is_not_blamed_on_the_cluster():
    with local_cluster(n_workers=1) as cluster, pytest.raises(OSError, match=r"^the job's own error$"):
        run_jobs([Troubled(2, "raises")], scheduler=cluster.scheduler_address)


def test_an_unreachable_scheduler_is_named():
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ValueError, match=f"no dask scheduler answers at {address}"):
            run_jobs([JOB], scheduler=address)
