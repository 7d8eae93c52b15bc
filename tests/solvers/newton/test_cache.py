"""A damaged or unwritable cache costs a compilation, and nothing else."""

import os
import subprocess
import sys

import pytest

MODULE = """
from numba.core import event
from ltgs._jit import kernel

@kernel
def double(x: float) -> float:
    return 2 * x

with event.install_recorder("numba:compile") as compilations:
    print(double(21.0), "compiled" if compilations.buffer else "loaded")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "doubling.py").write_text(MODULE)

    def call(prelude=""):
        env = os.environ | {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "XDG_CACHE_HOME": str(tmp_path / "cache"),
        }
        command = [
            sys.executable,
            "-c",
            f"import sys; sys.path.append({str(tmp_path)!r})\n{prelude}\nimport doubling",
        ]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return call


def overwrite_machine_code(data):
    start = max(data.find(b"ELF"), 200) + 64
    return data[:start] + b"\xcc" * 200 + data[start + 200 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbc", lambda data: data[: len(data) // 2]),
        ("nbc", overwrite_machine_code),
    ],
)
def test_a_damaged_cache_is_rebuilt(run, tmp_path, suffix, damage):
    assert run() == "42.0 compiled"
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == ["42.0 compiled", "42.0 loaded"]


def test_a_cache_that_cannot_be_replaced_is_bypassed(run, tmp_path):
    run()
    for path in list(tmp_path.rglob("*.nb[ic]")):
        path.unlink()
        path.mkdir()
    assert run() == "42.0 compiled"


def test_no_folder_is_needed(run, tmp_path):
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    assert run() == "42.0 compiled"


def test_a_full_disk_is_bypassed(run):
    pytest.importorskip("resource")
    assert run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == "42.0 compiled"
