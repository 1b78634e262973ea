# SPDX-License-Identifier: GPL-2.0-or-later
"""Adds up the results of check (TAP) and pytest (JUnit) in a folder."""
import sys
from pathlib import Path
from xml.etree import ElementTree


def main(folder: Path) -> int:
    lines = (folder / "unit.tap").read_text(errors="replace").splitlines()
    passed = sum(line.startswith("ok ") for line in lines)
    failed = sum(line.startswith("not ok ") for line in lines)
    skipped = 0
    for case in (case for report in folder.glob("*.xml")
                 for case in ElementTree.parse(report).iter("testcase")):
        outcomes = {child.tag for child in case}
        if outcomes & {"failure", "error"}:
            failed += 1
        elif "skipped" in outcomes:
            skipped += 1
        else:
            passed += 1
    print(f"{passed} passed, {failed} failed, {skipped} skipped")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
