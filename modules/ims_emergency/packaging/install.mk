# SPDX-License-Identifier: GPL-2.0-or-later
.PHONY: install deb

# Where the Kamailio that we build for looks for its modules.
MODULE_DIR ?= $(shell $(KAMAILIO) -I | sed -n 's/^ *Default paths to modules: //p')
SHARE := $(PREFIX)/share

install: all
	@[ -n "$(MODULE_DIR)" ] || { echo "Give MODULE_DIR=." >&2; exit 1; }
	install -D -m 644 -t "$(DESTDIR)$(MODULE_DIR)" $(BUILD)/ims_emergency.so
	install -D -t "$(DESTDIR)$(PREFIX)/bin" $(BUILD)/emergency-plan
	install -D -m 644 -t "$(DESTDIR)$(SHARE)/man/man1" $(MODULE)/tool/emergency-plan.1
	install -D -m 644 -t "$(DESTDIR)$(SHARE)/ims-emergency" \
		cfg/*.cfg cfg/*.lua cfg/*.xml cfg/*.xsd
	install -D -m 644 -t "$(DESTDIR)$(SHARE)/doc/kamailio-ims-emergency" README.md
	install -D -m 644 -t "$(DESTDIR)$(SHARE)/doc/kamailio-ims-emergency/docs" docs/*.md

deb: all
	@$(NEED) dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install PREFIX=/usr DESTDIR=$(abspath $(BUILD))/deb/debian/package
	@$(MODULE)/packaging/deb.sh $(BUILD)/deb $(VERSION) $(KAMAILIO) $(BUILD)
