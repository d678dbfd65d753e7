"""The command as a process: its streams, and Ctrl-C."""

import os
import signal
import subprocess
import sys

import pytest

from tests.oracle import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and process groups")

ENDLESS_BATCH = """
import os, sys, time, symepi

def job(results):
    os.write(1, b"started\\n")
    time.sleep(600)

try:
    symepi.batch(job, ["sir"] * 8)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize("arguments", ["list >/dev/full", "list >&-", "--help >/dev/full"])
def test_a_stdout_that_takes_nothing_gets_a_message(arguments):
    done = subprocess.run(f'"{sys.executable}" -m symepi {arguments}', shell=True, cwd=ROOT, capture_output=True)
    assert done.returncode == 2 and done.stderr.startswith(b"error: cannot write to stdout")
    assert len(done.stderr.splitlines()) == 2


def test_a_broken_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "symepi", "list"], cwd=ROOT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_one_interrupt_stops_a_batch():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{ENDLESS_BATCH}"
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, start_new_session=True, **pipes) as process:
        assert process.stdout.readline() == b"started\n"
        os.killpg(process.pid, signal.SIGINT)
        try:
            _, err = process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    assert (process.returncode, err) == (130, b"")
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
