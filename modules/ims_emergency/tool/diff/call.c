/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One Request-URI from one kind of caller, on every registration, access,
 * method and audience. A policy sees only the gist of a match, so these many decisions are
 * made once for each pair of gists, not once for each number. */
#include "diff.h"
#include "engine/request/service.h"
#include "tool/common/names.h"

#define GIST_MAX (EM_IDENTIFIER_MAX + 32)

/* What the lists make of a call, before any <when>. */
typedef struct gist
{
	char text[GIST_MAX]; /* the rest and the CS number; empty for no match */
	const char *urn;
	em_whereabouts_t whereabouts;
	bool number;
	bool own_network; /* false too where no rule has route="scscf" */
	bool foreign;	  /* the subscriber is from another country */
} gist_t;

typedef struct call
{
	const caller_t *caller;
	const audience_t *audience;
	int registration; /* or LOCAL_REGISTRATION */
	em_request_t request;
	gist_t gist[SIDES];
} call_t;

static void find_gist(const diff_t *diff, const em_plan_t *plan,
		const em_request_t *request, gist_t *gist)
{
	const em_entry_t *entry;
	em_decision_t decision;

	em_decide(plan, request, &decision);
	gist->text[0] = '\0';
	gist->foreign = decision.subscriber.foreign;
	gist->whereabouts = decision.origin.whereabouts;
	gist->own_network = diff->routed && decision.origin.own_network;
	if(!decision.rule)
		return;
	entry = decision.match.entry;
	gist->urn = entry ? decision.match.urn : decision.urn;
	gist->number = entry && entry->kind == EM_NUMBER;
	gist->text[0] = (char)('a' + gist->whereabouts * 4 + gist->own_network * 2
						   + gist->number);
	stpcpy(stpcpy(gist->text + 1, gist->urn), em_str(decision.cs_number).s);
}

static void place_call(const diff_t *diff, const caller_t *caller, em_str_t uri,
		int registration, call_t *call)
{
	call->caller = caller;
	call->request = caller->request;
	call->request.uri = uri;
	call->request.method = em_str("INVITE");
	call->registration = registration;
	call->request.facts.local_registration = registration == LOCAL_REGISTRATION;
	call->request.facts.registration = registration == LOCAL_REGISTRATION
											   ? EM_EMERGENCY_REGISTRATION
											   : registration;
	for(int i = 0; i < SIDES; i++)
		find_gist(diff, &diff->side[i].bare[caller->no_partner], &call->request,
				&call->gist[i]);
}

static void add_field(words_t *fields, const char *name, const char *before,
		const char *after)
{
	before = em_str(before).s;
	after = em_str(after).s;
	if(strcmp(before, after) != 0)
		fields->word[fields->count++] = pool_join(
				(words_t){(const char *[]){name, before, after}, 3}, ITEM_END);
}

static const char *yes_no(bool value)
{
	return value ? "yes" : "no";
}

/* A call that proceeds gets the 380 too, if no E-CSCF takes it. */
static const char *describe(const diff_t *diff, const em_decision_t *was,
		const em_decision_t *now, bool with_urn)
{
	const em_plan_t *before = diff->side[OLD].plan;
	const em_plan_t *after = diff->side[NEW].plan;
	const char *room[10];
	words_t fields = {room, 0};

	add_field(&fields, "action", em_action_names[was->action],
			em_action_names[now->action]);
	if(with_urn)
		add_field(&fields, "urn", was->urn, now->urn);
	if(was->urn && now->urn && em_is_sos(was->urn)) {
		add_field(&fields, "contact", yes_no(was->rule->contact),
				yes_no(now->rule->contact));
		add_field(&fields, "identity", before->uri, after->uri);
		add_field(&fields, "reason", was->rule->reason, now->rule->reason);
		add_field(&fields, "register_first", yes_no(was->register_first),
				yes_no(now->register_first));
		add_field(&fields, "cs_number", was->cs_number, now->cs_number);
	}
	if(was->action == EM_PROCEED && now->action == EM_PROCEED) {
		add_field(&fields, "resource_priority", was->rule->resource_priority,
				now->rule->resource_priority);
		add_field(&fields, "ecscfs", pool_join(ecscf_uris(before), " "),
				pool_join(ecscf_uris(after), " "));
		add_field(&fields, "route", em_route_names[was->via_scscf],
				em_route_names[now->via_scscf]);
	}
	return pool_join(fields, FIELD_END);
}

static const char *name_accesses(unsigned accesses)
{
	const char *names[ACCESSES];
	words_t words = {names, 0};

	for(int access = 0; access < ACCESSES; access++)
		if(accesses & 1U << access)
			names[words.count++] = em_access_names[access];
	return pool_join(words, ITEM_END);
}

/* Readies one plan and the request for the call's audience. */
static const em_plan_t *address(
		diff_t *diff, const call_t *call, int side, em_request_t *request)
{
	em_plan_t *view = &diff->side[side].view[call->caller->no_partner];

	view->whens = call->audience->whens[side];
	request->facts.subscriber = call->gist[side].foreign
										? call->request.facts.subscriber
										: (em_place_t){0};
	if(!call->gist[side].foreign && call->audience->roamer[side])
		em_country_parse(em_str(ROAMERS_COUNTRY), &request->facts.subscriber);
	return view;
}

static const char *compare_registers(
		diff_t *diff, const call_t *call, em_request_t request)
{
	em_register_decision_t made[SIDES];
	const char *outcome[SIDES], *room[2];
	words_t fields = {room, 0};

	for(int i = 0; i < SIDES; i++) {
		em_decide_register(
				address(diff, call, i, &request), &request, &made[i]);
		outcome[i] = made[i].accept ? "proceed"
					 : made[i].giba ? "giba"
									: "reject";
	}
	add_field(&fields, "register", outcome[OLD], outcome[NEW]);
	if(!made[OLD].accept && !made[NEW].accept)
		add_field(&fields, "anonymous", yes_no(made[OLD].anonymous),
				yes_no(made[NEW].anonymous));
	return pool_join(fields, FIELD_END);
}

static const char *compare_requests(
		diff_t *diff, const call_t *call, em_request_t request)
{
	em_decision_t made[SIDES];

	if(em_equal(request.method, "register"))
		return compare_registers(diff, call, request);
	for(int i = 0; i < SIDES; i++)
		em_decide(address(diff, call, i, &request), &request, &made[i]);
	return describe(diff, &made[OLD], &made[NEW],
			strcmp(call->gist[OLD].text, call->gist[NEW].text) != 0);
}

/* Adds each way in which a request changes, with the accesses where it does. */
static void try_accesses(diff_t *diff, const call_t *call, const char *method,
		differences_t *found)
{
	em_request_t request = call->request;
	const char *changes[ACCESSES];
	unsigned accesses[ACCESSES] = {0};
	size_t count = 0;

	request.method = em_str(method);
	for(unsigned left = call->caller->accesses, alike; left; left &= ~alike) {
		size_t i = 0;

		request.access = __builtin_ctz(left);
		alike = left & ~diff->cases.unlike[request.access];
		changes[count] = compare_requests(diff, call, request);
		while(changes[i] != changes[count])
			i++;
		accesses[i] |= alike;
		count += i == count;
	}
	for(size_t i = 0; i < count; i++)
		if(*changes[i])
			differences_add(found,
					(difference_t){{"", "",
										   diff->all[BY_REGISTRATION]
												   .word[call->registration],
										   name_accesses(accesses[i]), method,
										   call->audience->name},
							changes[i]});
}

/* The audiences, accesses and methods on which the call changes, and how. */
static differences_t try_conditions(diff_t *diff, call_t call, words_t methods)
{
	audiences_t audiences = call.caller->audiences.count
									? call.caller->audiences
									: diff->audiences;
	differences_t found = {0};

	for(size_t a = 0; a < audiences.count; a++) {
		call.audience = audiences.each[a];
		for(size_t i = 0; i < methods.count; i++)
			try_accesses(diff, &call, methods.word[i], &found);
	}
	differences_merge(&found, BY_METHOD);
	differences_merge(&found, BY_SUBSCRIBER);
	return found;
}

/* Where what is known of such a call is kept; NULL there at first. */
static void **recall(const call_t *call, const char *before, const char *after)
{
	char key[2 * GIST_MAX + 96] = {*FIELD_END, (char)('a' + call->registration),
			(char)('a' + call->caller->accesses / 16),
			(char)('a' + call->caller->accesses % 16)};

	stpcpy(stpcpy(stpcpy(stpcpy(stpcpy(key + 4, before), ITEM_END), after),
				   ITEM_END),
			em_str(call->caller->audiences.key).s);
	return pool_note(pool_text(em_str(key)));
}

static void record(diff_t *diff, differences_t conditions, const char *dialled,
		const char *origin)
{
	for(size_t i = 0; i < conditions.count; i++) {
		difference_t difference = conditions.each[i];

		difference.items[BY_DIALLED] = pool_text(em_str(dialled));
		difference.items[BY_ORIGIN] = origin;
		differences_add(&diff->found, difference);
	}
}

static const char *name_class(const diff_t *diff, const gist_t *gist)
{
	const char *service = cases_service(&diff->cases, gist->urn);

	return pool_format("any %s%s%s",
			gist->number && !em_is_sos(gist->urn) ? "test number"
			: gist->number						  ? "emergency number"
			: em_is_sos(gist->urn)				  ? "sos URN or listed URI"
												  : "URN outside sos",
			diff->cases.services.count ? " for " : "",
			service						 ? service
			: diff->cases.services.count ? "another service"
										 : "");
}

static const char *name_origin(const gist_t *gist)
{
	return gist->own_network ? "home (own network)"
							 : em_whereabouts_names[gist->whereabouts];
}

/* The lists agree, so what changes does so for a whole class of calls. */
static void compare_policies(diff_t *diff, const call_t *call)
{
	const gist_t *gist = &call->gist[OLD];
	const char *origin = name_origin(gist);
	void **seen = recall(call, gist->text, gist->text);
	const char *kind;

	if(*seen)
		return;
	*seen = diff;
	kind = name_class(diff, gist);
	if(*(seen = recall(call, kind, origin)))
		return;
	*seen = diff;
	record(diff, try_conditions(diff, *call, diff->cases.methods), kind,
			pool_text(em_str(origin)));
}

static bool is_as_wider(const diff_t *diff, const call_t *call)
{
	call_t wider;

	if(!call->caller->wider)
		return false;
	place_call(diff, call->caller->wider, call->request.uri, call->registration,
			&wider);
	return strcmp(call->gist[OLD].text, wider.gist[OLD].text) == 0
		   && strcmp(call->gist[NEW].text, wider.gist[NEW].text) == 0;
}

static void compare_matches(diff_t *diff, const call_t *call, const char *name)
{
	differences_t **conditions = (differences_t **)recall(
			call, call->gist[OLD].text, call->gist[NEW].text);

	if(!*conditions) {
		*conditions = pool_alloc(sizeof(differences_t));
		**conditions = try_conditions(diff, *call, diff->cases.methods);
	}
	record(diff, **conditions, name, call->caller->name);
}

void diff_call(
		diff_t *diff, const caller_t *caller, em_str_t uri, const char *name)
{
	call_t call;

	for(int registration = 0;
			registration < (int)diff->all[BY_REGISTRATION].count;
			registration++) {
		place_call(diff, caller, uri, registration, &call);
		if(strcmp(call.gist[OLD].text, call.gist[NEW].text) != 0) {
			if(!is_as_wider(diff, &call))
				compare_matches(diff, &call, name);
		} else if(call.gist[OLD].text[0]) {
			compare_policies(diff, &call);
		}
	}
}

void diff_register(diff_t *diff, const caller_t *caller)
{
	const char *origin = caller->name;
	call_t call;
	void **seen;

	place_call(diff, caller, em_str(EM_SOS), EM_EMERGENCY_REGISTRATION, &call);
	if(strcmp(call.gist[OLD].text, call.gist[NEW].text) == 0)
		origin = pool_text(em_str(name_origin(&call.gist[OLD])));
	else if(is_as_wider(diff, &call))
		return;
	if(*(seen = recall(
				 &call, "REGISTER", pool_format("%p", (const void *)origin))))
		return;
	*seen = diff;
	record(diff,
			try_conditions(
					diff, call, (words_t){(const char *[]){"REGISTER"}, 1}),
			"an emergency REGISTER", origin);
}
