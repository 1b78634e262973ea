# SPDX-License-Identifier: GPL-2.0-or-later
# The tests of the Rx module, and the PCRF that they run against.

.PHONY: need-erlang pcrf

need-erlang:
	@$(NEED) erlang-base erlang-diameter erlang-dev

$(BUILD)/rx/pcrf.beam: tests/rx/pcrf.erl tests/rx/rx.dia | need-erlang
	@mkdir -p $(@D)
	@echo "ERLC $<"
	@diameterc -o $(@D) tests/rx/rx.dia
	@erlc -Werror -o $(@D) $(@D)/rx_dictionary.erl $<

pcrf: $(BUILD)/rx/pcrf.beam

sipp-programs: pcrf
