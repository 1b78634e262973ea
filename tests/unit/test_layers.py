# SPDX-License-Identifier: GPL-2.0-or-later
"""Each engine folder uses only those above it, and nothing of Kamailio's."""
import re
from pathlib import Path

import pytest

ENGINE = Path(__file__).resolve().parents[2] / "modules/ims_emergency/engine"
LAYERS = ["base", "request", "plan", "decide", "load"]
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)', re.MULTILINE)
SYSTEM = re.compile(r"((libxml|sys|netinet|arpa)/)?\w+\.h")


def test_every_file_is_in_a_layer():
    assert sorted(each.name for each in ENGINE.iterdir()) == sorted(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_includes(layer):
    allowed = {header for above in LAYERS[:LAYERS.index(layer) + 1]
               for header in (ENGINE / above).glob("*.h")}
    includes = [(source, *found) for source in (ENGINE / layer).rglob("*.[ch]")
                for found in INCLUDE.findall(source.read_text())]
    assert includes
    assert [f"{source.name}: {name}" for source, mark, name in includes
            if not (SYSTEM.fullmatch(name) if mark == "<" else
                    (source.parent / name).resolve() in allowed)] == []
