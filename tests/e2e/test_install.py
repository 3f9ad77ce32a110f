"""Installs the existing build, and uses the result from outside the checkout."""

import json
import os
import re
import shutil
import subprocess

import pytest

from support import IMSLINT, ROOT, imslint

BUILD = IMSLINT.parent
pytestmark = pytest.mark.usefixtures("plain_build")


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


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


@pytest.mark.parametrize("version, why", [
    ("4.8.0", "4.8.0 is none of"), ("4.2.0", "does not compile with"), (None, "were not found")])
def test_an_unknown_or_missing_libwireshark_leaves_out_the_module(tmp_path, version, why):
    for name in ("libpcap", "libzstd", *(["wireshark"] if version else [])):
        (tmp_path / f"{name}.pc").write_text(f"Name: {name}\nDescription: -\nVersion: {version}\n")
    done = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build"], capture_output=True, text=True,
                          env={**os.environ, "PKG_CONFIG_LIBDIR": str(tmp_path)})
    assert done.returncode == 0 and why in done.stderr and "will not read SMS bodies" in done.stderr
    commands = (tmp_path / "build" / "compile_commands.json").read_text()
    assert "IMSLINT_NO_MODULE" in commands and "wireshark/module/" not in commands


def test_without_apt_the_script_lists_what_is_missing_or_builds(tmp_path):
    def run_script():
        return subprocess.run([ROOT / "scripts" / "run.sh"], capture_output=True, text=True,
                              env={"PATH": str(tmp_path)})

    for name in ("bash", "dirname", "c++", "ninja"):
        (tmp_path / name).symlink_to(shutil.which(name))
    done = run_script()
    assert done.returncode == 2 and re.findall(r"^  (\S+)", done.stderr, re.M) == ["cmake", "pkg-config"]
    for name in ("cmake", "pkg-config"):  # stand-ins that end the script where the build would start
        (tmp_path / name).symlink_to(shutil.which("false"))
    done = run_script()
    assert done.returncode == 1 and "cannot be built" not in done.stderr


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
