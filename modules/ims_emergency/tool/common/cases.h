/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The few requests that stand for all: a policy cannot tell apart methods that
 * it does not name, nor services. check and diff put these to em_decide(). */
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

/* The narrowest service with a name that covers the URN, or NULL. */
const char *cases_service(const cases_t *cases, const char *urn);

/* The Request-URI for the text of an entry or a spelling. */
em_str_t case_uri(em_kind_t kind, const char *text, char uri[CASE_URI_MAX]);

#endif
