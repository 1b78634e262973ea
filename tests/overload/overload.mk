# SPDX-License-Identifier: GPL-2.0-or-later
.PHONY: overload need-overload

SIPP_SUITES += tests/overload
COMPAT_MODULES += cfgutils

sipp-programs: need-overload

need-overload:
	@$(NEED) python3-websocket

# PARTS may name some of: load memory cost
overload: all need-lab
	@$(LAB) -m overload $(PARTS)
