# SPDX-License-Identifier: GPL-2.0-or-later
.PHONY: catalogue

catalogue:
	@$(NEED) python3 npm:npm
	npm install --prefix $(BUILD)/catalogue --no-save --ignore-scripts \
		--no-audit --no-fund google-libphonenumber@3.2.47 mcc-mnc-list@1.1.11
	$(PYTHON) cfg/catalogue/generate.py \
		$(BUILD)/catalogue/node_modules >$(BUILD)/countries.xml
	mv $(BUILD)/countries.xml cfg/countries.xml
