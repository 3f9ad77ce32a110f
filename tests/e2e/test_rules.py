"""Every rule of every edition is seen both to pass and to be broken. See tests/rules/README.md."""

import pytest

from case_files import CASES
from case_runner import missing, run_file

FILES = sorted(CASES.glob("*.cases"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_cases(path):
    result = run_file(path)
    assert result.traces
    assert not result.problems, "\n".join(result.problems)


def test_every_rule_is_seen_both_ways():
    lacking = missing([run_file(path) for path in FILES])
    assert not lacking, "\n".join(lacking)
