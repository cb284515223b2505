import pytest

from stap_core.running import limits


@pytest.mark.parametrize("version", ["v2", "v1"])
@pytest.mark.parametrize(
    ("text", "hosted", "chosen_mb", "expected_mb"),
    [
        ("max", "", "", 4000),
        ("9223372036854771712", "1", "", 500),
        ("1000000000", "1", "", 250),
        ("2500000000", "", "", 500),
        ("536870912", "1", "", 50),
        ("1000000000", "1", "900", 900),
    ],
)
def test_the_jobs_share_what_a_container_leaves(monkeypatch, tmp_path, version, text, hosted, chosen_mb, expected_mb):
    (tmp_path / version).write_text(f"{text}\n")
    monkeypatch.setattr(limits, "_CGROUP_FILES", (tmp_path / "v2", tmp_path / "v1"))
    monkeypatch.setenv("STAP_HOSTED", hosted)
    monkeypatch.setenv("STAP_MEMORY_MB", chosen_mb)
    assert limits.current_limits().memory_bytes == expected_mb * limits.MEGABYTE
