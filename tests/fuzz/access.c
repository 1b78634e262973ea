/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input is access headers, parted by '|'. Every second one is a
 * Cellular-Network-Info. */
#include "invariants.h"

static void split(em_str_t rest, em_access_headers_t *headers)
{
	static const char *const names[] = {
			"P-Access-Network-Info", "Cellular-Network-Info"};

	for(;;) {
		const char *bar = memchr(rest.s, '|', rest.len);
		em_str_t body = {rest.s, bar ? (size_t)(bar - rest.s) : rest.len};

		em_access_collect(headers, em_str(names[headers->count % 2]), body);
		if(!bar)
			return;
		rest = em_skip(rest, body.len + 1);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *text = (const char *)data;
	em_access_headers_t headers = {0};
	em_request_t request = {
			.uri = em_str("tel:112"), .headers = &headers, .now = 1797760800};
	em_decision_t decision;

	split((em_str_t){text, size}, &headers);
	for(int trusted = 0; trusted < 2; trusted++) {
		em_str_t value;

		request.facts.trusted = trusted;
		decision = decide(fixed_plan(), request);
		value = decision.origin.header_value;
		/* No header hides the own country's number. */
		assert(decision.action != EM_ORDINARY);
		assert(trusted || decision.origin.evidence != EM_FROM_NETWORK);
		assert(!value.len
				|| (value.s >= text && value.s + value.len <= text + size));
	}
	/* Nor does one outweigh the registration's location, or the script. */
	request.facts.trusted = false;
	em_facts_set(&request.facts, em_str("held-location"), em_str("208-001"));
	assert(decide(fixed_plan(), request).origin.partner);
	request.facts = (em_facts_t){.trusted = true};
	em_place_parse(em_str("FR"), &request.facts.origin);
	assert(decide(fixed_plan(), request).origin.whereabouts == EM_ABROAD);
	return 0;
}
