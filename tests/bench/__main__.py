# SPDX-License-Identifier: GPL-2.0-or-later
"""make bench: prints the tables, and fails if a target is missed."""
from bench import instructions, loading, registrations, throughput
from lab.targets import judge

judge({"instructions": instructions.report, "loading": loading.report,
       "registrations": registrations.report, "throughput": throughput.report})
