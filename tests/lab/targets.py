# SPDX-License-Identifier: GPL-2.0-or-later
"""The frame of a run that measures."""
import sys
from typing import Callable, Mapping


def judge(parts: Mapping[str, Callable[[], list[str]]]) -> None:
    """Runs the parts that the command line names, or all. Each prints its table
    and gives the targets that it has missed."""
    missed = []
    for part in sys.argv[1:] or parts:
        missed += parts[part]()
        print(flush=True)
    for each in missed:
        print(f"Missed: {each}")
    if missed:
        sys.exit(1)
    print("All targets are met.")
