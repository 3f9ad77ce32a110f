"""Installs the existing build, and uses the result from outside the checkout."""

import json
import re
import subprocess

import pytest

from support import IMSLINT, imslint

BUILD = IMSLINT.parent


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def plain_build():
    cache = BUILD / "CMakeCache.txt"
    if not cache.exists() or "IMSLINT_SANITIZE:BOOL=ON" in cache.read_text():
        pytest.skip("needs a build folder without sanitizers")


def assert_works(prefix):
    share = prefix / "share"
    for name in ("imslint/schemas/report.schema.json", "doc/imslint/copyright", "man/man1/imslint.1",
                 "bash-completion/completions/imslint"):
        assert (share / name).stat().st_size > 0
    assert list((share / "imslint" / "rules").rglob("*.json"))
    report = json.loads(output_of(prefix / "bin" / "imslint", "check", "sms.pcap", "--keys", "call.esp_sa",
                                  cwd=share / "imslint" / "samples", env={}))
    submit = next(message for message in report["messages"] if message["table"] == "A.7.3")
    assert (submit["verdict"], submit["sms"]["TP-MTI"]) == ("pass", "1")


def test_cmake_install_works_after_a_move(tmp_path):
    output_of("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    assert_works((tmp_path / "first").rename(tmp_path / "second"))


def test_the_debian_package(tmp_path):
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("imslint_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libpcap", "libwireshark", "libwiretap", "libssl"))
    output_of("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_works(tmp_path / "root" / "usr")


def test_the_manual_page_has_every_option():
    page = imslint("--generate", "man").stdout.replace("\\-", "-")
    listing = imslint("--help").stdout.split("Subcommands:")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\w+) ", listing, re.MULTILINE)
    assert {"check", "merge"} <= set(commands)
    for command in commands:
        section = page.split(f".SS {command}\n")[1].split("\n.S")[0]
        for option in re.findall(r"--[a-z-]+", imslint(command, "--help").stdout):
            assert option in section


@pytest.mark.parametrize("line, offered", [
    ("me", "merge"), ("--ver", "--version"), ("check a.pcap --fo", "--format"),
    ("check --format j", "json junit"), ("check --keys ''", ""), ("check a", "")])
def test_completion(line, offered):
    script = imslint("--generate", "bash").stdout + f"""
        COMP_WORDS=(imslint {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _imslint; echo "${{COMPREPLY[*]}}"
    """
    assert output_of("bash", "-c", script).strip() == offered
