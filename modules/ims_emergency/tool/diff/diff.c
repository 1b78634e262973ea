/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency-plan diff: the calls that two plans treat differently. */
#include "diff.h"

#include <stdlib.h>

#include "tool/common/command.h"

static const option_t options[] = {
		{"all", NULL, "list each difference, and cut no list short"},
		{NULL, NULL, NULL}};

static void open_side(diff_t *diff, side_t *side)
{
	const em_plan_t *plan = side->plan;
	em_network_t *networks =
			pool_alloc(plan->network_count * sizeof(*networks));
	em_list_t *twin = pool_alloc(sizeof(*twin));

	/* A network of the twin is at home, but is not the operator's own. */
	*twin = *plan->own_country;
	twin->country = twin;
	for(size_t i = 0; i < plan->network_count; i++) {
		networks[i] = plan->networks[i];
		networks[i].list = networks[i].list->country;
		if(networks[i].list == plan->own_country)
			networks[i].list = twin;
	}
	side->view[false] = side->view[true] = *plan;
	side->view[true].networks = networks;
	memcpy(side->bare, side->view, sizeof(side->bare));
	side->bare[false].whens = side->bare[true].whens = NULL;
	diff_sort_spellings(side);
	cases_add(&diff->cases, plan);
	diff->routed |= cases_routed(plan);
	for(const em_rule_t *when = plan->whens; when; when = when->next)
		if(when->giba && diff->all[BY_REGISTRATION].count == LOCAL_REGISTRATION)
			words_add(&diff->all[BY_REGISTRATION], "local");
}

static void compare(diff_t *diff)
{
	for(int i = 0; i < REGISTRATIONS; i++)
		words_add(&diff->all[BY_REGISTRATION], em_registration_names[i]);
	for(int i = 0; i < SIDES; i++)
		open_side(diff, &diff->side[i]);
	diff->all[BY_ACCESS] = (words_t){(const char **)em_access_names, ACCESSES};
	diff->all[BY_METHOD] = diff->cases.methods;
	diff_find_audiences(diff);
	diff_callers(diff);
	differences_merge(&diff->found, BY_SUBSCRIBER);
	differences_merge(&diff->found, BY_REGISTRATION);
	differences_merge(&diff->found, BY_ORIGIN);
	differences_merge(&diff->found, BY_DIALLED);
	differences_sort(&diff->found);
}

static int run(const arguments_t *arguments)
{
	report_t report = command_report(arguments, arguments->operands[OLD]);
	diff_t *diff = pool_alloc(sizeof(*diff));

	for(int i = 0; i < SIDES; i++)
		diff->side[i].plan = command_load(&report, arguments->operands[i]);
	if(report_end(&report)) {
		compare(diff);
		if(report.json)
			report_result(&report, diff_json(diff));
		else
			diff_print(diff, report.all);
	}
	for(int i = 0; i < SIDES; i++)
		em_plan_free(diff->side[i].plan);
	return report.errors ? EXIT_TROUBLE : diff->found.count > 0;
}

const command_t diff_command = {.name = "diff",
		.synopsis = "OLD NEW",
		.summary = "Lists the calls that two plans treat differently",
		.exit_status = "0 if there is none, 1 if there is one, 2 on trouble",
		.least = 2,
		.most = 2,
		.options = options,
		.run = run};
