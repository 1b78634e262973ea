# SPDX-License-Identifier: GPL-2.0-or-later
# make test and make lint. A folder under tests/ adds to the first through its
# own .mk file: what its pytest files run goes into the prerequisites of
# test-programs.

.PHONY: test test-programs test-unit need-lab lint lint-c lint-scripts

RESULTS = $(BUILD)/results
PYTEST = BUILD=$(abspath $(BUILD)) KAMAILIO=$(KAMAILIO) $(PYTHON) -m pytest \
	-c tests/pytest.ini --rootdir=tests

# Kamailio looks TCP up in /etc/protocols but does not depend on netbase.
need-lab:
	@$(NEED) python3 sip-tester netbase

test-programs: all need-lab
	@$(NEED) python3-pytest python3-pytest-xdist libxml2-utils

test: test-programs
	@rm -rf $(RESULTS) && mkdir -p $(RESULTS)
	@ok=true; \
	$(MAKE) --no-print-directory test-unit || ok=false; \
	$(PYTEST) --junitxml=$(RESULTS)/pytest.xml tests || ok=false; \
	$(MAKE) --no-print-directory test-asan SIPP_TESTS="tests/sipp/test_script.py \
		--junitxml=$(RESULTS)/asan.xml" || ok=false; \
	$(PYTHON) tests/count.py $(RESULTS) && $$ok

sources = $(shell find modules cfg tests .ci -name '$(1)' | sort)
C_FILES = $(call sources,*.c)
# Those that include a header of Kamailio's, directly or through the module's.
KAMAILIO_C_FILES = $(MODULE_SOURCES) $(RX_SOURCES) \
	$(shell grep -rl --include='*.c' '^MODULE_VERSION' tests)
tidy = printf '%s\n' $(1) | xargs -P "$$(nproc)" -I FILE \
	clang-tidy --quiet FILE -- $(2) -fno-caret-diagnostics

lint: lint-c lint-scripts

lint-c: $(BUILD)/kamailio.flags need-tool
	@$(NEED) clang-format clang-tidy check
	@clang-format --dry-run -Werror $(C_FILES) $(call sources,*.h)
	@$(call tidy,$(filter-out $(KAMAILIO_C_FILES),$(C_FILES)),$(ENGINE_CFLAGS))
	@$(call tidy,$(KAMAILIO_C_FILES),$(filter-out @%,$(MODULE_CFLAGS)) \
		$(shell cat $(BUILD)/kamailio.flags))
	@echo "clang-format and clang-tidy found nothing"

lint-scripts:
	@$(NEED) shellcheck python3-flake8 python3-mypy python3-phonenumbers
	@shellcheck .ci/run $(call sources,*.sh)
	@$(PYTHON) -m flake8 $(call sources,*.py)
	@MYPYPATH=tests $(PYTHON) -m mypy --strict --ignore-missing-imports \
		--explicit-package-bases --cache-dir=$(BUILD)/mypy \
		$(filter-out $(call sources,test_*.py) $(call sources,conftest.py),$(call sources,*.py))
	@echo "shellcheck, flake8 and mypy found nothing"
