# SPDX-License-Identifier: GPL-2.0-or-later
"""docs/conformance.md names only tests and departures that exist."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/conformance.md").read_text()


def existing_tests():
    for file in ROOT.glob("tests/**/test_*.py"):
        yield from re.findall(r"^def (test_\w+)", file.read_text(), re.M)
    for file in ROOT.glob("tests/unit/test_*.c"):
        for table in re.findall(r"\(suite, (\w+)", file.read_text()):
            yield f"{file.stem.removeprefix('test_')}/{table}"


def test_each_named_test_exists():
    cells = re.findall(r"\|([^|\n]*)\|$", PAGE, re.M)
    named = set(re.findall(r"`([^`]*)`", " ".join(cells)))
    assert len(named) > 50
    assert named - set(existing_tests()) == set()


def test_the_cited_departures_are_the_listed_ones():
    cited = re.findall(r"\d+", " ".join(
        re.findall(r"\*\*Departures? ([^*]*)", PAGE)))
    assert cited and set(cited) == set(re.findall(r"^\| (\d+) \|", PAGE, re.M))
