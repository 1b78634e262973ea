/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One Request-URI from one kind of caller, on every registration, access and
 * method. A policy sees only the gist of a match, so these many decisions are
 * made once for each pair of gists, not once for each number. */
#include "diff.h"
#include "engine/request/service.h"

#define GIST_MAX (EM_IDENTIFIER_MAX + 32)

/* What the lists make of a call, before any <when>. */
typedef struct gist
{
	char text[GIST_MAX]; /* the rest and the CS number; empty for no match */
	const char *urn;
	em_whereabouts_t whereabouts;
	bool number;
} gist_t;

typedef struct call
{
	const caller_t *caller;
	em_request_t request;
	gist_t gist[SIDES];
} call_t;

static void find_gist(
		const em_plan_t *plan, const em_request_t *request, gist_t *gist)
{
	const em_entry_t *entry;
	em_decision_t decision;

	em_decide(plan, request, &decision);
	gist->text[0] = '\0';
	if(!decision.rule)
		return;
	entry = decision.match.entry;
	gist->urn = entry ? decision.match.urn : decision.urn;
	gist->whereabouts = decision.origin.whereabouts;
	gist->number = entry && entry->kind == EM_NUMBER;
	gist->text[0] = (char)('0' + gist->whereabouts * 2 + gist->number);
	stpcpy(stpcpy(gist->text + 1, gist->urn), em_str(decision.cs_number).s);
}

static void place_call(const diff_t *diff, const caller_t *caller, em_str_t uri,
		em_registration_t registration, call_t *call)
{
	call->caller = caller;
	call->request = caller->request;
	call->request.uri = uri;
	call->request.method = em_str("INVITE");
	call->request.facts.registration = registration;
	for(int i = 0; i < SIDES; i++)
		find_gist(&diff->side[i].bare[caller->no_partner], &call->request,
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

static const char *ecscfs(const em_plan_t *plan)
{
	return pool_join(
			(words_t){(const char **)plan->ecscfs, plan->ecscf_count}, " ");
}

/* A call that proceeds gets the 380 too, if no E-CSCF takes it. */
static const char *describe(const diff_t *diff, const em_decision_t *was,
		const em_decision_t *now, bool with_urn)
{
	const em_plan_t *before = diff->side[OLD].plan;
	const em_plan_t *after = diff->side[NEW].plan;
	const char *room[9];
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
		add_field(&fields, "ecscfs", ecscfs(before), ecscfs(after));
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

/* Adds each way in which a request changes, with the accesses where it does. */
static void try_accesses(const diff_t *diff, const caller_t *caller,
		em_request_t request, bool with_urn, differences_t *found)
{
	const char *changes[ACCESSES];
	unsigned accesses[ACCESSES] = {0};
	size_t count = 0;
	em_decision_t was, now;

	for(unsigned left = caller->accesses, alike; left; left &= ~alike) {
		size_t i = 0;

		request.access = __builtin_ctz(left);
		alike = left & ~diff->cases.unlike[request.access];
		em_decide(&diff->side[OLD].view[caller->no_partner], &request, &was);
		em_decide(&diff->side[NEW].view[caller->no_partner], &request, &now);
		changes[count] = describe(diff, &was, &now, with_urn);
		while(changes[i] != changes[count])
			i++;
		accesses[i] |= alike;
		count += i == count;
	}
	for(size_t i = 0; i < count; i++)
		if(*changes[i])
			differences_add(found,
					(difference_t){{"", "",
										   em_registration_names
												   [request.facts.registration],
										   name_accesses(accesses[i]),
										   request.method.s},
							changes[i]});
}

/* The accesses and methods on which the call changes, and how. */
static differences_t try_conditions(
		const diff_t *diff, const call_t *call, bool with_urn)
{
	em_request_t request = call->request;
	differences_t found = {0};

	for(size_t i = 0; i < diff->cases.methods.count; i++) {
		request.method = em_str(diff->cases.methods.word[i]);
		try_accesses(diff, call->caller, request, with_urn, &found);
	}
	differences_merge(&found, BY_METHOD);
	return found;
}

/* Where what is known of such a call is kept; NULL there at first. */
static void **recall(const call_t *call, const char *before, const char *after)
{
	char key[2 * GIST_MAX + 64] = {*FIELD_END,
			(char)('a' + call->request.facts.registration),
			(char)('a' + call->caller->accesses / 16),
			(char)('a' + call->caller->accesses % 16)};

	stpcpy(stpcpy(stpcpy(key + 4, before), ITEM_END), after);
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
			gist->number		   ? "emergency number"
			: em_is_sos(gist->urn) ? "sos URN or listed URI"
								   : "URN outside sos",
			diff->cases.services.count ? " for " : "",
			service						 ? service
			: diff->cases.services.count ? "another service"
										 : "");
}

/* The lists agree, so what changes does so for a whole class of calls. */
static void compare_policies(diff_t *diff, const call_t *call)
{
	const gist_t *gist = &call->gist[OLD];
	const char *origin = em_whereabouts_names[gist->whereabouts];
	void **seen = recall(call, gist->text, gist->text);
	const char *kind;

	if(*seen)
		return;
	*seen = diff;
	kind = name_class(diff, gist);
	if(*(seen = recall(call, kind, origin)))
		return;
	*seen = diff;
	record(diff, try_conditions(diff, call, false), kind,
			pool_text(em_str(origin)));
}

static bool is_as_wider(const diff_t *diff, const call_t *call)
{
	call_t wider;

	if(!call->caller->wider)
		return false;
	place_call(diff, call->caller->wider, call->request.uri,
			call->request.facts.registration, &wider);
	return strcmp(call->gist[OLD].text, wider.gist[OLD].text) == 0
		   && strcmp(call->gist[NEW].text, wider.gist[NEW].text) == 0;
}

static void compare_matches(diff_t *diff, const call_t *call, const char *name)
{
	differences_t **conditions = (differences_t **)recall(
			call, call->gist[OLD].text, call->gist[NEW].text);

	if(!*conditions) {
		*conditions = pool_alloc(sizeof(differences_t));
		**conditions = try_conditions(diff, call, true);
	}
	record(diff, **conditions, name, call->caller->name);
}

void diff_call(
		diff_t *diff, const caller_t *caller, em_str_t uri, const char *name)
{
	call_t call;

	for(int registration = 0; registration < REGISTRATIONS; registration++) {
		place_call(diff, caller, uri, registration, &call);
		if(strcmp(call.gist[OLD].text, call.gist[NEW].text) != 0) {
			if(!is_as_wider(diff, &call))
				compare_matches(diff, &call, name);
		} else if(call.gist[OLD].text[0]) {
			compare_policies(diff, &call);
		}
	}
}
