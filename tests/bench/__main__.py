# SPDX-License-Identifier: GPL-2.0-or-later
"""make bench: prints the tables, and fails if a target is missed."""
import sys

from bench import instructions, loading, throughput

PARTS = {"instructions": instructions.report, "loading": loading.report,
         "throughput": throughput.report}

missed = []
for part in sys.argv[1:] or PARTS:
    missed += PARTS[part]()
    print(flush=True)
print("\n".join(f"Missed: {each}" for each in missed) or "All targets are met.")
sys.exit(bool(missed))
