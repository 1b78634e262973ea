/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hazards of a plan that loads. */
#ifndef TOOL_CHECK_H
#define TOOL_CHECK_H

#include "tool/common/cases.h"
#include "tool/common/report.h"

void check_home_codes(report_t *report, const em_plan_t *plan, words_t *notes);
void check_lists(report_t *report, const em_plan_t *plan);
void check_numbers(report_t *report, const em_plan_t *plan);
void check_policy(report_t *report, const em_plan_t *plan);

/* What the catalogue at `path` knows, as the plan of an operator in `country`
 * with these <country> elements; or NULL. The caller frees it. */
em_plan_t *check_reference(
		const char *path, const char *country, const char *lists);

/* The accesses on which a request may name no place. A cell always does. */
extern const em_access_t check_placeless[4];

/* An INVITE from the operator's country, with the network unknown. */
static inline em_request_t home_invite(const em_plan_t *plan, const char *uri)
{
	em_request_t request = {.method = em_str("INVITE"), .uri = em_str(uri)};

	em_country_parse(em_str(plan->own_country->name), &request.facts.origin);
	return request;
}

/* "a, b and 7 more"; in full for JSON and --all. */
const char *check_sample(const report_t *report, words_t words);

#endif
