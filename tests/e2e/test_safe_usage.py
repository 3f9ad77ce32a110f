"""A slip on the command line loses no file, leaks nothing and passes no gate."""

import re
import shutil
import subprocess

import pytest

from support import IMSLINT, SAMPLES, check, imslint

CALL = SAMPLES / "call.pcap"
KEYS = ("--keys", SAMPLES / "call.esp_sa")
WRITERS = ["check", "merge", "waive", "profile", "keys", "decrypt"]


@pytest.mark.parametrize("command", [*WRITERS, "rules", "explain"])
def test_each_option_needs_a_value_that_is_not_an_option(tmp_path, command):
    options = re.findall(r"^  (?:-\w,)?(--[a-z-]+) \S", imslint(command, "--help").stdout, re.M)
    assert options
    for option in options:
        for rest, cause in (([option, ""], "empty"), ([f"{option}=", "x"], "empty"),
                            ([option, "--redact"], "missing")):
            run = imslint(command, CALL, *rest, cwd=tmp_path)
            assert run.code == 2 and f"{option}: the value is {cause}" in run.stderr
    assert "an argument is empty" in imslint(command, "").stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["[a,b]", "[]", "[a]", "++", "{}", "%%", "a,b", "merge", "a=", "-x"])
def test_any_name_is_one_file(tmp_path, name):
    shutil.copy(CALL, tmp_path / name)
    run = check(*KEYS, *(["--"] if name == "-x" else []), name, cwd=tmp_path)
    assert [(each["file"], each.get("error")) for each in run.report["captures"]] == [(name, None)]
    shutil.copy(KEYS[1], tmp_path / name)
    assert check(CALL, f"--keys={name}", cwd=tmp_path).code == 0


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("source", ["a", "-", "link"])
def test_an_input_is_never_replaced(tmp_path, command, source):
    (tmp_path / "a").write_text("input")
    (tmp_path / "link").symlink_to("a")
    with (tmp_path / "a").open() as stdin:
        done = subprocess.run([IMSLINT, command, source, "-o", "a"], stdin=stdin, cwd=tmp_path,
                              capture_output=True, text=True)
    assert done.returncode == 2 and "would replace an input" in done.stderr
    assert (tmp_path / "a").read_text() == "input"


def test_a_rule_file_in_use_is_never_replaced(tmp_path):
    (tmp_path / "mine.json").write_text("{}")
    run = check(CALL, "--rules", tmp_path, "-o", tmp_path / "mine.json")
    assert "would replace an input" in run.stderr and (tmp_path / "mine.json").read_text() == "{}"


@pytest.mark.parametrize("command", [each for each in WRITERS if each != "decrypt"])
def test_only_a_capture_replaces_a_capture(tmp_path, command):
    first = shutil.copy(CALL, tmp_path / "first.pcap")
    run = imslint(command, "-o", first, CALL)
    assert run.code == 2 and "would replace a capture" in run.stderr
    assert first.read_bytes() == CALL.read_bytes()


def test_keys_make_an_existing_file_private(tmp_path):
    out = tmp_path / "out"
    out.touch()
    out.chmod(0o666)
    assert imslint("keys", CALL, *KEYS, "-o", out).code == 0
    assert "0x" in out.read_text() and out.stat().st_mode & 0o777 == 0o600
