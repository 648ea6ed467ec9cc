import os

import pytest

from variates.core.cores import usable_cores


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "6400000 100000"}, 16),
        ("0::/pod/app", {"pod/cpu.max": "200000 50000", "pod/app/cpu.max": "max 100000"}, 4),
        ("0::/pod/app", {"pod/cpu.max": "900000 100000", "pod/app/cpu.max": "1000 1000"}, 1),
        ("3:cpu,cpuacct:/docker/a1\n0::/", version_1("cpu,cpuacct", 300_000), 3),
        ("3:cpuacct,cpu:/job", version_1("cpu/job", 150_000), 2),
        ("3:cpu:/\n2:cpuset:/job", version_1("cpu", -1) | version_1("cpu/job", 100_000), 16),
        ("0::/", {"cpu.max": ""}, 16),
        (None, {}, 16),
    ],
)
def test_a_containers_quota_bounds_the_cores(monkeypatch, tmp_path, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups} if groups else {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == cores
