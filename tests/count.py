# SPDX-License-Identifier: GPL-2.0-or-later
"""Adds up the results of check (TAP) and pytest (JUnit) in a folder. It names
each failure again, for a reader who sees only the end of the output."""
import sys
from pathlib import Path
from xml.etree import ElementTree


def main(folder: Path) -> int:
    lines = (folder / "unit.tap").read_text(errors="replace").splitlines()
    passed = sum(line.startswith("ok ") for line in lines)
    failures = [line for line in lines if line.startswith("not ok ")]
    skipped = 0
    for case in (case for report in folder.glob("*.xml")
                 for case in ElementTree.parse(report).iter("testcase")):
        if faults := case.findall("failure") + case.findall("error"):
            place = (faults[0].text or "").rstrip().rpartition("\n")[2]
            failures.append(f"{case.get('classname')}.{case.get('name')}: "
                            f"{place}: {faults[0].get('message')}")
        elif case.find("skipped") is not None:
            skipped += 1
        else:
            passed += 1
    for failure in failures:
        print("FAILED", " ".join(failure.split())[:500])
    print(f"{passed} passed, {len(failures)} failed, {skipped} skipped")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
