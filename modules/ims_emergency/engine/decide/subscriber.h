/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whose subscriber a caller is, by its home network (TS 24.229 5.2.10.3). */
#ifndef EM_SUBSCRIBER_H
#define EM_SUBSCRIBER_H

#include "../plan/plan.h"

typedef struct em_subscriber
{
	em_belonging_t belonging;
	em_plmn_t plmn;	 /* its home network; all zero if that is not known */
	bool mnc_padded; /* the plan does not say whether 001 is 01 */
	const em_countries_t *countries; /* of the plan, that it may be from */
	uint8_t codes[(EM_COUNTRY_CODES + 7) / 8]; /* the same: a bit for each */
	bool foreign; /* the own country is not among them */
} em_subscriber_t;

void em_find_subscriber(const em_plan_t *plan, const em_facts_t *facts,
		em_subscriber_t *subscriber);

/* Whether it passes the subscriber test of a <when>, or there is none. */
bool em_subscriber_fits(
		const em_subscriber_t *subscriber, const em_rule_t *when);

#endif
