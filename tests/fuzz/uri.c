/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input is a Request-URI, and any other value that a script passes on. */
#include "invariants.h"

static void check_as_script_value(em_str_t text)
{
	static const char *const keys[] = {"held-origin", "origin", "subscriber"};
	em_facts_t facts = {0};

	if(em_is_sip_uri(text))
		for(size_t i = 0; i < text.len; i++)
			assert(text.s[i] > ' ' && text.s[i] != '>');
	if(em_has_sos_parameter(text))
		assert(memchr(text.s, ';', text.len));
	for(size_t i = 0; i < EM_COUNT(keys); i++)
		if(em_facts_set(&facts, em_str(keys[i]), text))
			decide(fixed_plan(),
					(em_request_t){.uri = em_str("tel:15"), .facts = facts});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const origins[] = {
			"262-01", "262-99", "208-01", "FR", "001-01"};
	em_request_t request = {.uri = {(const char *)data, size}};

	for(size_t i = 0; i < EM_COUNT(origins); i++) {
		em_request_t plain;
		em_decision_t decision;

		em_place_parse(em_str(origins[i]), &request.facts.origin);
		decision = decide(fixed_plan(), request);
		if(!decision.number.len)
			continue;
		/* However a number was spelled, its digits alone decide. */
		plain = request;
		plain.uri = em_str(decision.number.text);
		assert(decide(fixed_plan(), plain).urn == decision.urn);
	}
	check_as_script_value(request.uri);
	return 0;
}
