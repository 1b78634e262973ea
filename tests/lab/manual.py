# SPDX-License-Identifier: GPL-2.0-or-later
"""The examples in the manual."""
import re

from lab.kamailio import ROOT


def examples(page: str) -> dict[str, list[str]]:
    """The fenced blocks of a page, by their language."""
    found: dict[str, list[str]] = {}
    for kind, text in re.findall(r"(?ms)^```(\w*)\n(.*?)^```",
                                 (ROOT / page).read_text()):
        found.setdefault(kind, []).append(text)
    return found
