/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Hazards in <policy>, <when> and <assume>. */
#include "check.h"
#include "engine/request/service.h"

/* Which rules some request of one kind of subscriber reaches. */
typedef struct survey
{
	cases_t cases;
	em_plan_t view;
	const em_rule_t *policy; /* of the plan itself */
} survey_t;

typedef enum use
{
	USED = 1,
	REJECTS_NUMBER = 2,
	IGNORES_CALL = 4,
	REJECTS_BROWSER = 8
} use_t;

static unsigned *uses_of(const em_rule_t *rule)
{
	void **note = pool_note(pool_format("rule %p", (const void *)rule));

	return *note = *note ? *note : pool_alloc(sizeof(unsigned));
}

static void try_request(const survey_t *survey, const em_request_t *request)
{
	const em_plan_t *plan = &survey->view;
	em_decision_t decision;
	unsigned *uses;

	em_decide(plan, request, &decision);
	if(!decision.rule)
		return;
	uses = uses_of(decision.rule == &plan->policy
						   ? survey->policy
						   : ((const fitted_t *)decision.rule)->original);
	*uses |= USED;
	/* A test number gets no 380, and is no emergency to be ignored. */
	if(decision.match.entry && !em_is_sos(decision.match.urn))
		return;
	if(decision.number.len && decision.action == EM_ORDINARY
			&& em_equal(request->method, "invite"))
		*uses |= IGNORES_CALL;
	/* On an emergency registration the handset needs no Contact. */
	if(decision.number.len && decision.action != EM_ORDINARY
			&& request->facts.registration != EM_EMERGENCY_REGISTRATION)
		*uses |= REJECTS_NUMBER;
	if(plan->role == EM_EPCSCF && request->access == EM_WEBRTC
			&& decision.action != EM_ORDINARY)
		*uses |= REJECTS_BROWSER;
}

static void try_uri(survey_t *survey, em_str_t uri, const char *country)
{
	int registrations = survey->view.role == EM_PCSCF ? REGISTRATIONS : 1;
	em_request_t request = {.uri = uri};

	em_country_parse(em_str(country), &request.facts.origin);
	for(size_t i = 0; i < survey->cases.methods.count; i++)
		for(int each = 0; each < registrations * ACCESSES; each++) {
			request.method = em_str(survey->cases.methods.word[i]);
			request.facts.registration = each / ACCESSES;
			request.access = each % ACCESSES;
			try_request(survey, &request);
		}
}

/* The entry is dialled where its list is the only one, and the operator's own,
 * so that it counts on every registration, as it may for an inbound roamer. */
static void try_entry(survey_t *survey, const em_entry_t *entry)
{
	const em_list_t *list = entry->list;
	void **tried = pool_note(pool_format("entry %d %d %d %s", entry->kind,
			entry->services != NULL, em_is_sos(entry->urn),
			em_str(cases_service(&survey->cases, entry->urn)).s));
	char uri[CASE_URI_MAX];

	if(*tried == survey)
		return;
	*tried = survey;
	survey->view.own_country = list;
	memset(survey->view.by_code, 0, sizeof(survey->view.by_code));
	survey->view.by_code[em_code_index("AA")] = list;
	try_uri(survey, case_uri(entry->kind, entry->text, uri), "AA");
	/* Abroad, a number with several services is plain sos. */
	try_uri(survey, em_str(uri), "ZZ");
}

static void run_survey(const em_plan_t *plan, em_place_t subscriber)
{
	const char *fit = cases_fit(plan, subscriber);
	survey_t *survey;

	if(*pool_note(pool_format("fit %s", fit)))
		return;
	*pool_note(pool_format("fit %s", fit)) = survey =
			pool_alloc(sizeof(*survey));
	survey->policy = &plan->policy;
	survey->view = *plan;
	survey->view.whens = cases_whens(plan, fit);
	cases_add(&survey->cases, &survey->view);
	for(const char *const *urn = em_standard_urns; *urn; urn++)
		try_uri(survey, em_str(*urn), plan->own_country->name);
	for(size_t id = 0; id < plan->list_count; id++)
		for(size_t i = 0; i < plan->lists[id]->entry_count; i++)
			if(!plan->lists[id]->entries[i].except)
				try_entry(survey, &plan->lists[id]->entries[i]);
}

static void check_rule(report_t *report, const em_rule_t *rule)
{
	if(!rule->contact && *uses_of(rule) & REJECTS_NUMBER)
		report_warning(report, rule->line, "normal-call-on-cs",
				"after a 380 without Contact, a handset on CS places a normal "
				"call to the number");
	if(rule->contact && *uses_of(rule) & REJECTS_BROWSER)
		report_warning(report, rule->line, "contact-for-webrtc",
				"JsSIP discards a 380 whose Contact is a URN, and the call "
				"hangs; give WebRTC clients contact=\"no\"");
	if(*uses_of(rule) & IGNORES_CALL)
		report_warning(report, rule->line, "ignored-call",
				"this <when> lets an INVITE to an emergency number pass as an "
				"ordinary call");
}

static void check_assumptions(report_t *report, const em_plan_t *plan)
{
	unsigned open = (1U << ACCESSES) - 1;

	for(const em_assumption_t *each = plan->assumptions; each;
			each = each->next) {
		unsigned accesses = each->accesses ? each->accesses : ~0U;

		if(!(accesses & open))
			report_warning(report, each->line, "dead-assume",
					"this <assume> never applies: earlier ones cover its "
					"access");
		open &= ~accesses;
	}
}

void check_policy(report_t *report, const em_plan_t *plan)
{
	/* Without an E-CSCF there is nothing to choose. */
	bool stated =
			plan->role == EM_EPCSCF || (!plan->ecscf_count && !report->all);
	places_t subscribers = {0};

	cases_networks(&subscribers, plan);
	cases_unlisted(&subscribers);
	run_survey(plan, (em_place_t){0});
	for(size_t i = 0; i < subscribers.count; i++)
		run_survey(plan, subscribers.each[i]);
	check_rule(report, &plan->policy);
	for(const em_rule_t *when = plan->whens; when; when = when->next) {
		stated |= when->sets_action
				  && when->registrations & 1U << EM_NO_REGISTRATION;
		check_rule(report, when);
		if(!*uses_of(when))
			report_warning(report, when->line, "dead-when",
					"this <when> never applies: an earlier one takes its "
					"requests, or no screened request meets its tests");
	}
	if(!stated)
		report_warning(report, plan->policy.line, "unregistered-unstated",
				"no choice is stated for unregistered callers, so they get a "
				"380; add <when registration=\"none\" action=\"...\"/>");
	if(cases_routed(plan) && !plan->has_own_networks)
		report_warning(report, plan->policy.line, "idle-route",
				"route=\"scscf\" applies only on the operator's own networks; "
				"add each as a <plmn> in <operator>");
	check_assumptions(report, plan);
}
