import csv
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from smdp_ref.formats.errors import FileError
from smdp_ref.formats.output import csv_bytes, write_files
from smdp_ref.study.reproduction import Plan


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.setattr("smdp_ref.cli.reproduce.QUICK", Plan(2, 2, 2, 1))


def test_reproduce_prints_and_writes_everything(cli, tiny, tmp_path):
    ran = cli("reproduce", "--quick", "--out", "out")
    assert ran.status == 0
    assert ran.out.count(" yes") == 10
    assert all(text in ran.out for text in ("Table 4", "4-FS2e", "184.89", "103.383"))
    out = tmp_path / "out"
    report = json.loads((out / "reproduction.json").read_text())
    assert report == cli("reproduce", "--quick", "--json", "--workers", 1).json
    assert (report["format_version"], len(report["airline"])) == (1, 20)
    assert [report["table1"][4][key] for key in ("policy", "lambda_bar")] == [[2, 1], 5 / 19]
    rows = list(csv.DictReader((out / "table5.csv").read_text().splitlines()))
    assert float(rows[0]["rho_ac"]) == report["airline"][10]["rho_ac"]
    assert (out / "figure3.png").read_bytes().startswith(b"\x89PNG")
    assert len(list(out.iterdir())) == 6


def test_an_unusable_folder_is_refused_before_the_work(cli, tmp_path):
    (tmp_path / "taken").write_text("")
    ran = cli("reproduce", "--out", "taken")
    assert (ran.status, "cannot write to folder taken" in ran.err) == (2, True)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_spoils_nothing_and_leaves_no_worker(tmp_path, stop):
    (tmp_path / "table1.csv").write_text("earlier")
    process = psutil.Popen(
        [sys.executable, "-m", "smdp_ref", "reproduce", "--out", tmp_path, "--workers", "2"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not any(
        child.cpu_times().user > 0.2 for child in process.children(recursive=True)
    ):
        time.sleep(0.05)
    process.send_signal(stop)
    # The pipe closes only once every worker has gone too.
    assert b"Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode != 0
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"table1.csv": "earlier"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "full"), FileError)],
)
def test_a_fault_while_writing_replaces_no_file(tmp_path, monkeypatch, fault, raised):
    synced = []

    def fail_on_the_second(descriptor):
        if synced:
            raise fault
        synced.append(descriptor)

    (tmp_path / "a").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail_on_the_second)
    with pytest.raises(raised):
        write_files({tmp_path / "a": b"new", tmp_path / "b": b"new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "earlier"}


def test_csv_text_is_never_a_formula():
    written = csv_bytes([{"a": "=1+1", "b": "@x", "c": -1.5, "d": "é"}])
    assert written.decode("utf-8") == "\ufeffa,b,c,d\r\n'=1+1,'@x,-1.5,é\r\n"
