"""Usage, the choice of format, exit codes, terminals and output files."""

import json
import os
import pty
import resource
import subprocess

import pytest

from support import IMSLINT, SAMPLES, check, imslint

KEYS = ("--keys", SAMPLES / "call.esp_sa")
GOOD = (SAMPLES / "call.pcap", *KEYS)
FAULTY = (SAMPLES / "faults.pcap", *KEYS)


def on_terminal(*arguments, **env):
    leader, follower = pty.openpty()
    process = subprocess.Popen([IMSLINT, *arguments], stdout=follower, stderr=follower,
                               env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **env})
    os.close(follower)
    screen = b""
    with open(leader, "rb", buffering=0) as terminal:
        try:
            while chunk := terminal.read(65536):
                screen += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    process.wait()
    return screen.decode()


@pytest.mark.parametrize("arguments, code, verdict", [
    (GOOD, 0, "pass"),
    (FAULTY, 1, "fail"),
    ((*FAULTY, "--fail-on", "never"), 0, "fail"),
    ((SAMPLES / "call.pcap",), 3, "inconclusive"),
    ((SAMPLES / "call.pcap", "--fail-on", "never"), 3, "inconclusive"),
    ((SAMPLES / "faults.pcap",), 1, "fail"),
    (("missing.pcap", *FAULTY), 2, "fail"),
    (("missing.pcap", *GOOD), 2, "inconclusive"),
])
def test_exit_code_and_verdict(arguments, code, verdict):
    run = check(*arguments)
    assert (run.code, run.report["verdict"]) == (code, verdict)
    for reason in run.report["errors"] + run.report["incomplete"]:
        assert reason in run.stderr


@pytest.mark.parametrize("arguments, cause", [
    ((), "Usage"),
    (("chek",), 'did you mean "check"?'),
    (("call.pcap",), "imslint check call.pcap"),
    (("check",), "CAPTURE is required"),
    (("check", *GOOD, "--frob"), "--frob"),
    (("check", *GOOD, "--format", "pdf"), "'pdf' is not one of json|text|html|junit|csv"),
    (("check", *GOOD, "--ue", "phone"), "'phone' is not an IPv4 or IPv6 address"),
    (("check", *GOOD, "--jobs", "0"), "--jobs"),
    (("check", *GOOD, "--csv", "calls", "--format", "html"), "--csv does not go with"),
    (("check", *GOOD, "--require-table", "A.2.l"), "did you mean"),
    (("check", "-", "-"), "only once"),
    (("check", *GOOD, "-o", "/dev/full"), "/dev/full: cannot write: No space left"),
    (("check", *GOOD, "-o", "no/such/folder.json"), "no/such/folder.json: cannot write"),
])
def test_bad_usage_names_its_cause(arguments, cause):
    run = imslint(*arguments)
    assert (run.code, run.stdout) == (2, "")
    assert cause in run.stderr


def test_help_has_examples_and_version_names_the_libraries():
    for command in ((), ("check",), ("merge",), ("waive",)):
        assert "Examples:\n  imslint " in imslint(*command, "--help").stdout
    version = imslint("--version").stdout
    assert all(name in version for name in ("imslint ", "libpcap", "libwireshark 4", "OpenSSL"))


@pytest.mark.parametrize("name, start", [
    ("r.json", "{"), ("r.HTML", "<!DOCTYPE"), ("r.xml", "<?xml"), ("r.csv", "file,"), ("r.txt", str(SAMPLES)),
    ("r", "{")])
def test_the_extension_picks_the_format(tmp_path, name, start):
    assert imslint("check", *KEYS, SAMPLES / "call.pcap", "-o", tmp_path / name).stdout == ""
    assert (tmp_path / name).read_text().startswith(start)


def test_a_terminal_gets_text_in_colour_unless_told_not_to():
    assert "\x1b[1;31mFAIL" in on_terminal("check", *FAULTY)
    plain = on_terminal("check", *FAULTY, NO_COLOR="1")
    assert "FAIL" in plain and "\x1b" not in plain
    assert imslint("check", *FAULTY).report["verdict"] == "fail"


def test_progress_shows_on_a_terminal_only():
    arguments = ("check", SAMPLES / "call.pcap", *GOOD, "-o", "/dev/null")
    assert "0% of 1 MB in 2 files" in on_terminal(*arguments)
    assert imslint(*arguments).stderr == ""


def test_a_failed_write_leaves_the_old_file(tmp_path):
    report = tmp_path / "r.json"
    report.write_text("old")
    done = subprocess.run([IMSLINT, "check", *GOOD, "-o", report], capture_output=True, text=True,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert done.returncode == 2 and "r.json: cannot write" in done.stderr
    assert report.read_text() == "old" and list(tmp_path.iterdir()) == [report]


def test_dev_stdout_appends_to_a_redirected_file(tmp_path):
    log = tmp_path / "log"
    log.write_text("first\n")
    with log.open("a") as out:
        subprocess.run([IMSLINT, "check", *GOOD, "-o", "/dev/stdout"], stdout=out, check=True)
    first, report = log.read_text().split("\n", 1)
    assert (first, json.loads(report)["verdict"]) == ("first", "pass")
