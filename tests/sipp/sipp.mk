# SPDX-License-Identifier: GPL-2.0-or-later
# The SIPp suite: on the installed Kamailio, under sanitizers, and on 6.0.

.PHONY: sipp-programs test-sipp test-asan test-compat

SIPP_TESTS ?= tests/sipp

test-programs: sipp-programs

sipp-programs: all need-lab $(BUILD)/faults.so $(BUILD)/npm/node_modules
	@$(NEED) python3-pytest iproute2 util-linux openssl baresip-core nodejs:node \
		$(if $(KAMAILIO_SRC),,$(addprefix kamailio-,ims-modules lua-modules \
		tls-modules websocket-modules))

$(BUILD)/faults.so: tests/sipp/faults.c $(BUILD)/kamailio.flags
	@$(CC) $(CFLAGS) $(MODULE_CFLAGS) -fPIC -shared -o $@ $<

$(BUILD)/npm/node_modules: tests/sipp/package.json
	@$(NEED) npm:npm
	@mkdir -p $(@D) && cp $< $(@D)
	@cd $(@D) && npm install --silent --ignore-scripts --no-audit --no-fund
	@touch $@

test-sipp: sipp-programs
	@$(PYTEST) $(SIPP_TESTS)

# Kamailio itself is not instrumented, so the runtime is preloaded, and what it
# leaves allocated at exit is not counted. test_allocation.py looks for leaks.
test-asan:
	@ASAN_OPTIONS=detect_leaks=0 \
	KAMAILIO_PRELOAD=$$($(CC) -print-file-name=libasan.so) \
	$(MAKE) --no-print-directory test-sipp BUILD=$(BUILD)/asan \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

COMPAT := $(BUILD)/kamailio-trixie
# What the suites load. The .mk file of a suite adds to it with +=.
COMPAT_MODULES += app_lua async auth cfg_rpc corex ctl dispatcher htable \
	cdp cdp_avp db_sqlite dmq ims_qos pike pipelimit \
	ims_dialog ims_ipsec_pcscf ims_registrar_pcscf ims_usrloc_pcscf jsonrpcs \
	kex maxfwd nathelper path pv registrar rr rtpengine sanity sdpops siputils sl \
	statistics textops textopsx tls tm tmx usrloc websocket xhttp xhttp_prom xlog

$(COMPAT)/built: tests/sipp/sipp.mk | need-compiler
	@$(NEED) dpkg-dev bison flex pkgconf libssl-dev liblua5.1-0-dev libmnl-dev \
		libunistring-dev
	@[ -d $(COMPAT) ] || $(MODULE)/scripts/fetch-kamailio.sh $(COMPAT) trixie
	@echo "Building Kamailio in $(COMPAT)"
	@cd $(COMPAT)/src && { unset MAKEFLAGS MAKELEVEL; make cfg CC_OPT=-O1 \
		&& make -j "$$(nproc)" && for module in $(COMPAT_MODULES); do \
			make -j "$$(nproc)" -C modules/$$module || exit; done; \
	} >../build.log 2>&1 || { tail -n 30 $(abspath $(COMPAT))/build.log; exit 1; }
	@touch $@

test-compat: $(COMPAT)/built
	@$(COMPAT)/src/kamailio -v | grep '^version: kamailio 6\.0'
	@$(NEED) kamailio
	@$(MAKE) --no-print-directory test-sipp BUILD=$(BUILD)/compat \
		KAMAILIO_SRC=$(abspath $(COMPAT))
