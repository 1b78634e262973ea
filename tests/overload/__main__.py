# SPDX-License-Identifier: GPL-2.0-or-later
"""make overload: prints the tables, and fails if a target is missed."""
from lab.targets import judge
from overload import cost, load

judge({"load": load.report_load, "memory": load.report_memory,
       "cost": cost.report})
