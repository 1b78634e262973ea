# SPDX-License-Identifier: GPL-2.0-or-later
.PHONY: install install-modules install-tools deb reference

# Where the Kamailio that we build for looks for its modules.
MODULE_DIR ?= $(shell $(KAMAILIO) -I | sed -n 's/^ *Default paths to modules: //p')
MANUAL = $(DESTDIR)$(PREFIX)/share/doc/kamailio-ims-emergency
# cfg/catalogue holds only the sources of countries.xml.
SHIPPED = $(shell cd cfg && find * -path catalogue -prune -o -type f -print)

install: install-modules install-tools

install-modules: $(MODULES:%=$(BUILD)/%.so)
	@[ -n "$(MODULE_DIR)" ] || { echo "Give MODULE_DIR=." >&2; exit 1; }
	install -D -m 644 -t "$(DESTDIR)$(MODULE_DIR)" $^

# All but the modules. This needs no Kamailio.
install-tools: $(BUILD)/emergency-plan
	install -D -t "$(DESTDIR)$(PREFIX)/bin" $<
	install $(MODULE)/scripts/emergency-reload.sh \
		"$(DESTDIR)$(PREFIX)/bin/emergency-reload"
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man1" $(MODULE)/*/*.1
	@for file in $(SHIPPED); do \
		install -D -m 644 cfg/$$file "$(DESTDIR)$(DATADIR)/$$file" || exit; done
	install -D -m 644 -t "$(MANUAL)" README.md
	install -D -m 644 -t "$(MANUAL)/docs" $(wildcard docs/*.*)
	ln -sfn ../../ims-emergency "$(MANUAL)/cfg"
	sed -zE -i -f $(MODULE)/packaging/unlink.sed "$(MANUAL)"/*.md "$(MANUAL)"/docs/*.md

# Compiled apart, with the flags that Debian builds its own packages with.
debian_flags = $$(DEB_BUILD_MAINT_OPTIONS=hardening=+all dpkg-buildflags --get $(1))

deb: need-kamailio
	@$(NEED) dpkg-dev
	@rm -rf $(BUILD)/deb/stage
	@$(MAKE) -s install BUILD=$(BUILD)/deb PREFIX=/usr \
		DESTDIR=$(abspath $(BUILD))/deb/stage/debian/kamailio-ims-emergency \
		$(foreach kind,CFLAGS CPPFLAGS LDFLAGS,$(kind)="$(call debian_flags,$(kind))")
	@$(MODULE)/packaging/deb.sh $(BUILD)/deb/stage $(VERSION) $(KAMAILIO) $(BUILD)

# The DocBook that Kamailio's tree asks for, from the manual.
reference:
	@$(NEED) python3-markdown-it
	$(PYTHON) $(MODULE)/scripts/reference.py
