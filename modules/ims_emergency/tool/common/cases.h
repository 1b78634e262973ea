/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The few requests that stand for all: a policy cannot tell apart methods that
 * it does not name, nor services or subscribers. check and diff put these to em_decide(). */
#ifndef TOOL_CASES_H
#define TOOL_CASES_H

#include "engine/decide/decision.h"
#include "pool.h"

enum
{
	ACCESSES = EM_WEBRTC + 1,
	REGISTRATIONS = EM_NO_REGISTRATION + 1,
	CASE_URI_MAX = EM_IDENTIFIER_MAX + sizeof("sip:")
};

/* No <when> can name it, since it is no token. */
#define OTHER_METHOD "(other)"

typedef struct cases
{
	words_t methods;  /* INVITE, OTHER_METHOD and those that are named */
	words_t services; /* that are named */
	unsigned unlike[ACCESSES]; /* the accesses that a <when> tells from each */
} cases_t;

void cases_add(cases_t *cases, const em_plan_t *plan);

/* It fits em_plmn_key(), and no plan can list it. */
#define UNLISTED_MNC 1023

typedef struct places
{
	em_place_t *each;
	size_t count;
} places_t;

/* Adds the networks that a plan names, in its lists or in a <when>. */
void cases_networks(places_t *places, const em_plan_t *plan);

/* Adds an unlisted network for each MCC. */
void cases_unlisted(places_t *places);

/* The registrations on which each <when> takes a subscriber, as a string of the
 * pool. Subscribers with one string are all the same to the policy. */
const char *cases_fit(const em_plan_t *plan, em_place_t subscriber);

typedef struct fitted
{
	em_rule_t rule;
	const em_rule_t *original;
} fitted_t;

/* The <when>s that are left by such a string, without their subscriber tests.
 * Each is the start of a fitted_t. */
const em_rule_t *cases_whens(const em_plan_t *plan, const char *fit);

/* Whether any rule has route="scscf". */
bool cases_routed(const em_plan_t *plan);

/* The narrowest service with a name that covers the URN, or NULL. */
const char *cases_service(const cases_t *cases, const char *urn);

/* The Request-URI for the text of an entry or a spelling. */
em_str_t case_uri(em_kind_t kind, const char *text, char uri[CASE_URI_MAX]);

#endif
