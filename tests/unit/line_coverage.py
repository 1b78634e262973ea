# SPDX-License-Identifier: GPL-2.0-or-later
"""Adds up the JSON of gcov, and fails under the given percentage."""
import json
import sys
from collections import Counter


def main(least: float) -> int:
    # A line of a header is reported once for each file that includes it.
    runs: Counter[tuple[str, int]] = Counter()
    for report in sys.stdin:
        for file in json.loads(report)["files"]:
            for line in file["lines"]:
                runs[file["file"], line["line_number"]] += line["count"]
    missed = sorted(place for place, count in runs.items() if count == 0)
    percent = 100 * (1 - len(missed) / len(runs))
    print(f"The unit tests run {percent:.1f}% of the engine's {len(runs)} "
          f"lines; {least:g}% are required.")
    if percent < least:
        for name, number in missed:
            print(f"{name}:{number}: not run")
    return int(percent < least)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
