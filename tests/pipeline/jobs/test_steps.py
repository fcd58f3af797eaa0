import errno

import pytest

from lotka.core.errors import LotkaError
from lotka.pipeline.jobs import failures, worker, workers
from lotka.pipeline.jobs.order import Order
from lotka.pipeline.jobs.steps import run_step
from lotka.pipeline.results.checksums import code_checksum
from lotka.pipeline.results.folder import ResultFolder


@pytest.fixture
def order(tmp_path):
    folder = ResultFolder(tmp_path)
    folder.private.mkdir()
    folder.forget_last_run()
    return Order("rates", folder, {}, {}, folder.private / "rates.log", {}, {})


def test_a_job_refuses_to_run_under_the_checksum_of_another_lotka(order):
    with pytest.raises(LotkaError, match="another Lotka"):
        run_step(order, {"code": "that of before an upgrade"})
    assert "another Lotka" in failures.recorded(order.folder)[0]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_is_named_even_if_it_has_no_room_for_the_message(order, monkeypatch, number):
    def refuse(_):
        raise OSError(number, "no room")

    monkeypatch.setattr(workers, "carry_out", refuse)
    with pytest.raises(LotkaError, match="no room left in") as error:
        run_step(order, {"code": code_checksum()})
    assert str(order.folder.path) in str(error.value)
    (order.folder.failed / "rates.txt").write_text("")
    assert failures.recorded(order.folder) == [str(error.value)]


def test_a_rule_without_a_script_of_its_own_gets_the_shared_one():
    assert [worker.script_of(rule).name for rule in ("publish", "a_new_stage")] == ["publish.py", "stage.py"]
