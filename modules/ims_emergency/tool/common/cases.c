/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cases.h"

#include "engine/request/service.h"

static void add_method(cases_t *cases, const em_plan_t *plan, em_str_t word)
{
	em_request_t request = {.method = word, .uri = em_str(EM_SOS)};
	char *upper = pool_alloc(word.len + 1);
	em_decision_t decision;

	for(size_t i = 0; i < word.len; i++)
		upper[i] = em_is_letter(word.s[i]) ? word.s[i] - 'a' + 'A' : word.s[i];
	/* Only a method that is never screened lets a sos URN pass. */
	em_decide(plan, &request, &decision);
	if(decision.action != EM_ORDINARY)
		words_add(&cases->methods, upper);
}

void cases_add(cases_t *cases, const em_plan_t *plan)
{
	words_add(&cases->methods, "INVITE");
	words_add(&cases->methods, OTHER_METHOD);
	for(const em_rule_t *when = plan->whens; when; when = when->next) {
		em_str_t methods = em_str(when->methods), word;
		em_str_t services = em_str(when->services);

		while(em_next_word(&methods, &word))
			add_method(cases, plan, word);
		while(em_next_word(&services, &word))
			words_add(&cases->services, pool_text(word));
		for(int access = 0; access < ACCESSES; access++)
			cases->unlike[access] |= when->accesses & 1U << access
											 ? ~when->accesses
											 : when->accesses;
	}
	words_sort(&cases->methods);
	words_sort(&cases->services);
}

const char *cases_service(const cases_t *cases, const char *urn)
{
	em_identifier_t service, parent;

	if(!em_urn_parse(em_str(urn), &parent))
		return NULL;
	do {
		service = parent;
		em_urn_shorten(&parent);
		for(size_t i = 0; i < cases->services.count; i++) {
			em_str_t name = em_str(cases->services.word[i]);

			if(em_service_covers(name, service.text)
					&& !(parent.len && em_service_covers(name, parent.text)))
				return pool_text(em_str(service.text));
		}
	} while(parent.len);
	return NULL;
}

em_str_t case_uri(em_kind_t kind, const char *text, char uri[CASE_URI_MAX])
{
	stpcpy(stpcpy(uri, kind == EM_ADDRESS ? "sip:" : ""), text);
	return em_str(uri);
}
