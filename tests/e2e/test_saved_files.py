"""JSON and key files as editors and people leave them."""

import json

import pytest

from support import SAMPLES, check, imslint

FAULTS = (SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa")
REASON = "Prüfgerät, 5 € // [a,] /* b */"
WAIVERS = f'{{"schema": 1,\n"waivers": [\n{{"rule": "*", "reason": "{REASON}"}}\n]}}\n'


@pytest.mark.parametrize("content", [
    *(WAIVERS.encode(each) for each in ("cp1252", "utf-8-sig", "utf-16", "utf-16-be")),
    WAIVERS.encode("utf-16") + b"\n",
    WAIVERS.replace('"}\n]', '",}, // gone\n/* too */],').encode(),
    WAIVERS.replace(": ", ":\u00a0").encode("cp1252"),
    ("// ours\n" + WAIVERS.replace("]}", "],}")).replace("\n", "\r").encode() + b"\x1a",
    WAIVERS.replace('"rule"', '"Rule"').encode(),
    f"```json\n{WAIVERS}```".encode(),
    WAIVERS.replace('"*"', '"\u00a0* \u00a0"').replace(": 1,", ": 1.0,").encode(),
    "// Проверка\n".encode("cp1251") + WAIVERS.encode(),
], ids=range(12))
def test_waivers_are_read_as_they_were_saved(tmp_path, content):
    (tmp_path / "w.json").write_bytes(content)
    run = check(*FAULTS, "--waivers", tmp_path / "w.json")
    assert (run.code, run.report["waivers"][0]["reason"]) == (0, REASON)


@pytest.mark.parametrize("text, cause", [
    ("// nothing\n", "1: the file is empty"),
    ("\nck=00112233", "2: the file must hold a JSON object"),
    ('{\n"a": 1\n"b": 2}', "3: not valid JSON: a comma or a closing bracket is missing before this"),
    ('{\r\n"a": "x\r\n}', "2: not valid JSON: a quote is not closed on its line"),
    ("{\n\u201ca\u201d: 1}", "2: not valid JSON: text must stand in plain double quotes"),
    ('{"a": "C:\\keys"}', "1: not valid JSON: write a backslash in text as \\\\"),
    ('{\n"a": [1,', "2: not valid JSON: the file is cut short"),
    ('{"a": [,]}', "1: not valid JSON: unexpected ','"),
    ("{} /* a", "1: a comment is not closed"),
    ("PK\3\4", "it is a zip archive or an office document"),
    ('{"a": "\udcd2\udce5\udcf1\udcf2"}', "unknown code page; save the file as UTF-8"),  # Windows-1251
    ("\udcff\udcfe\0\0{\0\0\0", "it is UTF-32; save it as UTF-8"),
], ids=range(12))
def test_each_kind_of_file_has_the_same_error(tmp_path, text, cause):
    path = tmp_path / "a.json"
    path.write_bytes(text.encode(errors="surrogateescape"))
    for arguments in (("merge", path), ("check", *FAULTS, "--waivers", path), ("rules", "--rules", tmp_path),
                      ("check", *FAULTS, "--profile", path)):
        run = imslint(*arguments)
        assert run.code == 2 and "a.json:" in run.stderr and cause in run.stderr and "0011" not in run.stderr


def test_what_an_editor_leaves_in_a_rule_folder_is_no_rule_file(tmp_path):
    (tmp_path / "a.json").write_text('{"table": "X", "title": "Ours", "rows": []}')
    (tmp_path / "._a.json").write_bytes(b"\0\5\26\7")
    (tmp_path / ".#a.json").symlink_to("nowhere")
    assert "Ours" in imslint("rules", "X", "--rules", tmp_path).stdout


def test_an_empty_key_file_is_named(tmp_path):
    (tmp_path / "keys").touch()
    run = check(SAMPLES / "call.pcap", "--keys", tmp_path / "keys")
    assert run.code == 3 and "keys: the key file is empty" in str(run.report["captures"][0]["notices"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_character_is_lost_between_the_blocks_of_a_long_report(encoding):
    report = check(*FAULTS).report
    for shift in range(2):
        report["messages"][0]["text"] = "a" * shift + "€\U0001d11e" * 40_000
        stored = json.dumps(report, ensure_ascii=False).encode(encoding)
        assert imslint("merge", "-", stdin=stored).report["messages"] == report["messages"]
