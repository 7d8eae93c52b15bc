import io
import logging
import os
import subprocess
import sys
from contextlib import redirect_stdout

import pytest

import ltgs
from ltgs.cli import main
from ltgs.io.starter_case import write_starter


@pytest.mark.parametrize("command", ["check", "solve"])
def test_a_name_that_the_console_cannot_encode_is_escaped(tmp_path, monkeypatch, command):
    write_starter(tmp_path / "case", "furnas")
    settings = tmp_path / "case/case.toml"
    settings.write_text(settings.read_text("utf-8").replace("Furnas", "三峡"), "utf-8")
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "argv", ["ltgs", command, str(settings)])
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    with redirect_stdout(console), pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 0 and b"\\u4e09\\u5ce1" in console.buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a file's name is always text")
def test_file_names_that_are_not_valid_utf_8(cli, tmp_path):
    odd = tmp_path / os.fsdecode(b"caf\xe9")
    write_starter(odd, "furnas")
    (odd / "case.toml").write_text("demand_mw = 1312\nmonths = 3")
    (tmp_path / "mine").mkdir()
    (tmp_path / f"mine/{odd.name}.csv").write_bytes((odd / "inflows.csv").read_bytes())
    assert cli("sweep", odd, "--scenarios", "mine", "--out", "out").returncode == 0
    assert "caf?," in (tmp_path / "out/sweep.csv").read_text()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("words", ["--help", "solve furnas --json"])
def test_a_full_disk_on_standard_output_is_one_error_line(words):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "ltgs", *words.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 2
    assert (
        done.stderr.splitlines()[-1] == "error: standard output: cannot be written: No space left on device"
    )
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("words", ["solve", "compare furnas", "sweep furnas", "backtest furnas", "init"])
def test_a_required_argument_is_enforced(cli, words):
    done = cli(*words.split())
    assert done.returncode == 2 and "Missing" in done.stderr


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert cli("init", "~/case").returncode == 0
    (tmp_path / "home/mine").mkdir()
    (tmp_path / "home/case/inflows.csv").rename(tmp_path / "home/mine/a.csv")
    settings = tmp_path / "home/case/case.toml"
    settings.write_text(settings.read_text().replace('"inflows.csv"', '"~/mine/a.csv"'))
    ltgs.solve(ltgs.load("~/case", months=3)).save("~/x")
    assert cli("sweep", "~/case", "--months=3", "--scenarios=~/mine", "--out=~/y").returncode == 0
    assert os.listdir(tmp_path) == ["home"]
    assert (tmp_path / "home/x/schedule.csv").exists() and (tmp_path / "home/y/sweep.csv").exists()
