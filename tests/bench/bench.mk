# SPDX-License-Identifier: GPL-2.0-or-later
.PHONY: bench

# PARTS may name some of: instructions loading registrations throughput
bench: all need-lab
	@$(NEED) valgrind
	@$(LAB) -m bench $(PARTS)
