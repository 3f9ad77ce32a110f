#!/usr/bin/python3
"""Writes docs/errata.md, docs/coverage.md and the lists in docs/profiles.md from the shipped rules."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
EDITIONS = ("rel9", "rel12", "rel14")
Tables = dict[str, list[dict[str, Any]]]

ERRATA = """# Errata

Read literally, some rows would fail a correct UE or network. These are the readings that imslint uses
instead; `imslint explain` shows each on its rule. `scripts/rule_docs.py` writes this page from the rules.

"""

COVERAGE = """# Coverage

Every row of the tables is a rule, or is listed below with the reason that it is not judged. A test sees each
rule both kept and broken. `scripts/rule_docs.py` writes this page from the rules.

An edition that has no text of its own for a table uses the one before it. `rel9` and `rel12` follow change
requests to TS 34.229-1 and are named by us from their content; `rel14` follows the tables of V14.7.0 that
were available. The numbers count rules, and in brackets those that are judged in `--mode lab` alone.

"""


def markdown(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [list(head), *([cell.replace("|", "\\|") for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def by_text(editions: Tables, texts_of: Callable[[dict[str, Any]], list[str]]) -> Iterable[list[str]]:
    """One row for each text: the tables and headers that have it."""
    places: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
    for tables in editions.values():
        for rule in (rule for table in tables for rule in table["rules"]):
            for text in texts_of(rule):
                ids, headers = places.setdefault(text, ({}, {}))
                ids[rule["id"].split("/")[0]] = headers[rule["header"]] = None
    for text, (ids, headers) in places.items():
        names = list(ids)
        yield [", ".join(names) if len(names) <= 6 else f"{names[0]} and {len(names) - 1} more",
               ", ".join(headers), text]


def counts(editions: Tables) -> Iterable[list[str]]:
    for newest in editions[EDITIONS[-1]]:
        row = [newest["id"], newest["title"]]
        for edition in EDITIONS:
            table = next(table for table in editions[edition] if table["id"] == newest["id"])
            judged = [rule for rule in table["rules"] if rule["judged"]]
            is_own = (table["edition"] or EDITIONS[0]) == edition
            row.append(f"{len(judged)} ({sum(rule['lab'] for rule in judged)})" if is_own else "")
        yield row


def profile_page() -> str:
    names = json.loads((ROOT / "rules/common/profile-names.json").read_text())
    page = (ROOT / "docs/profiles.md").read_text().split("## Capabilities")[0]
    for kind, meaning in (("capabilities", "the UE supports"), ("parameters", "value")):
        rows = ((f"`{entry['name']}`", entry["text"]) for entry in names[kind])
        page += f"## {kind.title()}\n\n{markdown(('name', meaning), rows)}\n"
    return page[:-1]


def readings_of(rule: dict[str, Any]) -> list[str]:
    return list(rule["readings"])


def reason_not_judged(rule: dict[str, Any]) -> list[str]:
    return [] if rule["judged"] else [rule["text"]]


def pages(imslint: Path) -> dict[Path, str]:
    listing = [str(imslint), "rules", "--format", "json", "--edition"]
    editions = {name: json.loads(subprocess.check_output([*listing, name]))["tables"] for name in EDITIONS}
    unjudged = by_text(editions, reason_not_judged)
    readings = by_text(editions, readings_of)
    return {
        ROOT / "docs/errata.md": ERRATA + markdown(("table", "header", "reading"), readings),
        ROOT / "docs/coverage.md": COVERAGE + markdown(("table", "title", *EDITIONS), counts(editions))
        + "\n## Rows that are not judged\n\n" + markdown(("table", "header", "reason"), unjudged),
        ROOT / "docs/profiles.md": profile_page()}


if __name__ == "__main__":
    for path, text in pages(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build/imslint").items():
        path.write_text(text)
