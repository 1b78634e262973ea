/* SPDX-License-Identifier: GPL-2.0-or-later */
/* <expect>: the tests that a plan carries, and must pass to load. */
#include "../decide/decision.h"
#include "../request/service.h"
#include "draft.h"

enum
{
	EXPECTATIONS_MAX = 20000
};

static bool read_fact(em_draft_t *draft, const em_node_t *node, const char *key,
		const char *expected, em_facts_t *facts)
{
	const char *value = em_value(node, key);

	return !value || em_facts_set(facts, em_str(key), em_str(value))
		   || em_draft_refuse(draft, node, key, value, expected);
}

static bool read_text(em_draft_t *draft, const char *value, em_str_t *text)
{
	char *copy = em_draft_copy(draft, &draft->scratch, value);
	size_t len = 0;

	if(!copy)
		return false;
	for(; *value; value++)
		if(*value != ' ')
			copy[len++] = *value;
	copy[len] = '\0';
	*text = (em_str_t){copy, len};
	return true;
}

static bool read_request(
		em_draft_t *draft, const em_node_t *node, em_expectation_t *expectation)
{
	em_request_t *request = &expectation->request;
	em_str_t origin = em_str(em_value(node, "origin"));
	const char *method = em_value(node, "method");
	int access = EM_ACCESS_UNKNOWN;

	if(!em_draft_choice(draft, node, "access", em_access_names, &access))
		return false;
	request->access = access;
	expectation->at_home = em_equal(origin, "home");
	return read_text(draft, em_value(node, "dial"), &request->uri)
		   && read_text(draft, method ? method : "INVITE", &request->method)
		   && (expectation->at_home || em_equal(origin, "unknown")
				   || read_fact(draft, node, "origin",
						   "a country, a PLMN, home or unknown",
						   &request->facts))
		   && read_fact(draft, node, "registration",
				   "normal, emergency or none", &request->facts)
		   && read_fact(draft, node, "subscriber", "a PLMN", &request->facts);
}

bool em_read_expect(em_draft_t *draft, const em_node_t *node)
{
	em_expectation_t *expectation =
			em_draft_alloc(draft, &draft->scratch, sizeof(*expectation));
	const char *service = em_value(node, "urn");
	em_identifier_t urn;
	int action = 0;

	if(!expectation
			|| !em_draft_count(draft, node, &draft->plan->expect_count,
					EXPECTATIONS_MAX, "<expect>")
			|| !read_request(draft, node, expectation)
			|| !em_draft_choice(
					draft, node, "action", em_action_names, &action))
		return false;
	expectation->line = node->line;
	expectation->action = action;
	*draft->next_expectation = expectation;
	draft->next_expectation = &expectation->next;
	if(!service)
		return true;
	if(!em_service_parse(em_str(service), &urn))
		return em_draft_refuse(draft, node, "urn", service, "a service URN");
	expectation->urn = em_draft_copy(draft, &draft->scratch, urn.text);
	return expectation->urn != NULL;
}

bool em_run_expectations(const em_draft_t *draft)
{
	for(const em_expectation_t *each = draft->expectations; each;
			each = each->next) {
		em_request_t request = each->request;
		em_decision_t got;

		if(each->at_home)
			em_country_parse(em_str(draft->own_country), &request.facts.origin);
		em_decide(draft->plan, &request, &got);
		if(got.action != each->action
				|| (each->urn && strcmp(each->urn, em_str(got.urn).s) != 0))
			return em_fail(draft->error, each->line,
					"<expect> fails for %.40s: expected %s%s%s, got %s%s%s "
					"(%s)",
					request.uri.s, em_action_names[each->action],
					each->urn ? " " : "", em_str(each->urn).s,
					em_action_names[got.action], got.urn ? " " : "",
					em_str(got.urn).s, got.why);
	}
	return true;
}
