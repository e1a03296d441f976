"""The small tools that every layer uses."""

import threading
from functools import partial

import pytest

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.files import checksum, replacing
from ctrp_wishart.common.parallel import run_tasks, stop_if_cancelled
from ctrp_wishart.errors import InputError, some_of

# Only a broken run waits this long.
PATIENCE_SECONDS = 30


def test_results_keep_the_tasks_order_though_they_end_in_another():
    second_reported = threading.Event()
    reports = []

    def first():
        second_reported.wait(PATIENCE_SECONDS)
        return "first"

    def report(index, result):
        reports.append((index, result, threading.current_thread()))
        second_reported.set()

    assert run_tasks([first, lambda: "second"], 2, on_result=report) == ["first", "second"]
    caller = threading.current_thread()
    assert reports == [(1, "second", caller), (0, "first", caller)]


def test_a_failure_stops_nested_tasks_of_its_run_and_no_later_run():
    started = threading.Event()
    run_ended = threading.Event()
    stopped = threading.Event()

    def long_task():
        started.set()
        run_ended.wait(PATIENCE_SECONDS)
        try:
            stop_if_cancelled()
        except KeyboardInterrupt:
            stopped.set()

    def failing_task():
        started.wait(PATIENCE_SECONDS)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_tasks([partial(run_tasks, [long_task]), failing_task], 2)
    run_ended.set()
    assert stopped.wait(PATIENCE_SECONDS)
    assert run_tasks([partial(pow, 2, 3)]) == [8]


@pytest.mark.parametrize("n_jobs", [0, 1.5, "2"])
def test_a_bad_number_of_jobs_is_refused(n_jobs):
    with pytest.raises(InputError, match="n_jobs is"):
        run_tasks([], n_jobs)


def test_a_log_gets_one_line_and_only_with_a_description(capsys):
    run_tasks([int])
    run_tasks([int, int], description="Fitting")
    assert capsys.readouterr().err == "Fitting\n"


def test_a_failed_write_leaves_the_file_as_it_was(tmp_path):
    path = tmp_path / "file"
    with replacing(path) as file:
        file.write(b"abc")
    with pytest.raises(ZeroDivisionError), replacing(path) as file:
        file.write(b"half")
        raise ZeroDivisionError
    assert list(tmp_path.iterdir()) == [path]
    # The test vector for "abc" in FIPS 180.
    assert checksum(path).startswith("ba7816bf8f01cfea414140de5dae2223")


@pytest.mark.parametrize("value", [0, True, 2.0, "2"])
def test_a_count_is_a_whole_number(value):
    with pytest.raises(InputError, match="at least 1"):
        check_count(value, "k")


def test_a_long_list_is_cut_short():
    assert some_of("abc", limit=3) == "a, b, c"
    assert some_of("abcde", limit=3) == "a, b, c and 2 more"
