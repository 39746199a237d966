import os

import pytest

from abm.energy import compiled


def test_machine_code_older_than_any_source_is_forgotten(tmp_path):
    for name, seconds in {"old.nbi": 10, "called.py": 20, "caller.py": 5, "new.nbi": 30}.items():
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (seconds, seconds))
    compiled.drop_stale(tmp_path, tmp_path)
    assert [path.name for path in tmp_path.glob("*.nbi")] == ["new.nbi"]


def test_threads_keep_the_order_work_only_a_little_ahead_and_pass_on_a_fault(monkeypatch):
    monkeypatch.setattr(compiled, "thread_count", lambda: 2)
    started = []
    results = compiled.streamed(lambda job: started.append(job) or 1 / (50 - job), range(100))
    assert next(results) == 1 / 50 and len(started) < 20
    assert [next(results) for _ in range(49)] == [1 / left for left in range(49, 0, -1)]
    with pytest.raises(ZeroDivisionError):
        next(results)
