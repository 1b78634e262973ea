/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cases.h"

#include <stdlib.h>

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

static void add_network(places_t *places, em_plmn_t plmn)
{
	places->each = pool_grow(places->each, places->count, sizeof(em_place_t));
	places->each[places->count++] =
			(em_place_t){.kind = EM_BY_PLMN, .plmn = plmn};
}

void cases_networks(places_t *places, const em_plan_t *plan)
{
	for(size_t i = 0; i < plan->network_count; i++)
		add_network(places, plan->networks[i].plmn);
	for(const em_rule_t *when = plan->whens; when; when = when->next)
		for(size_t i = 0; i < when->home_count; i++)
			if(when->homes[i].kind == EM_BY_PLMN)
				add_network(places, when->homes[i].plmn);
}

void cases_unlisted(places_t *places)
{
	for(unsigned mcc = 0; mcc < EM_MCCS; mcc++)
		add_network(places, (em_plmn_t){mcc, UNLISTED_MNC, 3});
}

const char *cases_fit(const em_plan_t *plan, em_place_t subscriber)
{
	em_subscriber_t on[REGISTRATIONS];
	size_t count = 0;
	const char *kept;
	char *fit;

	for(int i = 0; i < REGISTRATIONS; i++)
		em_find_subscriber(plan,
				&(em_facts_t){.subscriber = subscriber, .registration = i},
				&on[i]);
	for(const em_rule_t *when = plan->whens; when; when = when->next)
		count++;
	fit = checked_malloc(count + 1);
	count = 0;
	for(const em_rule_t *when = plan->whens; when; when = when->next) {
		unsigned tested = when->registrations ? when->registrations
											  : 1U << EM_NORMAL_REGISTRATION;

		for(int i = 0; i < REGISTRATIONS; i++)
			if(tested & 1U << i && !em_subscriber_fits(&on[i], when))
				tested ^= 1U << i;
		fit[count++] = (char)('0' + tested);
	}
	kept = pool_text((em_str_t){fit, count});
	free(fit);
	return kept;
}

const em_rule_t *cases_whens(const em_plan_t *plan, const char *fit)
{
	const em_rule_t *first, **link = &first;

	for(const em_rule_t *when = plan->whens; when; when = when->next, fit++) {
		fitted_t *copy;

		if(*fit == '0')
			continue;
		copy = pool_alloc(sizeof(*copy));
		*copy = (fitted_t){*when, when};
		copy->rule.registrations = (unsigned)(*fit - '0');
		copy->rule.belongings = copy->rule.home_count = 0;
		*link = &copy->rule;
		link = &copy->rule.next;
	}
	*link = NULL;
	return first;
}

bool cases_routed(const em_plan_t *plan)
{
	const em_rule_t *when = plan->whens;

	while(when && when->route != EM_VIA_SCSCF)
		when = when->next;
	return when || plan->policy.route == EM_VIA_SCSCF;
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
