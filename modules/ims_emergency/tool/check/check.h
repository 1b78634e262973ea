/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hazards of a plan that loads. */
#ifndef TOOL_CHECK_H
#define TOOL_CHECK_H

#include "tool/common/cases.h"
#include "tool/common/report.h"

void check_lists(report_t *report, const em_plan_t *plan);
void check_numbers(report_t *report, const em_plan_t *plan);
void check_policy(report_t *report, const em_plan_t *plan);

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
