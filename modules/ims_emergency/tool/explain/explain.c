/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency-plan explain: one request, from its origin to the handset. */
#include <stdlib.h>

#include "explanation.h"
#include "tool/handset/retry.h"

static const option_t options[] = {
		{"header", "'NAME: X'", "a header of the request; may be repeated"},
		{"trusted", NULL, "believe network-provided access information"},
		{"access", "TYPE", "the access, where no header names one"},
		{"method", "METHOD", "the request's method, if not INVITE"},
		{"no-dialled-number", NULL, "the handset no longer has the number"},
		{NULL, NULL, NULL}};

static void read_headers(
		const arguments_t *arguments, em_access_headers_t *headers)
{
	for(size_t i = 0; i < arguments->count; i++) {
		const char *header = arguments->given[i].value;
		em_str_t name = {header, strcspn(header, ":")};

		if(strcmp(arguments->given[i].name, "header") != 0)
			continue;
		if(!name.len || !header[name.len])
			usage_error(arguments,
					"bad --header \"%.60s\": expected 'Name: value'", header);
		em_access_collect(
				headers, em_trim(name), em_trim(em_str(header + name.len + 1)));
	}
}

/* A number as people write it has spaces, which a URI cannot have. */
static em_str_t read_uri(const arguments_t *arguments, char **copy)
{
	char *out = *copy = strdup(arguments->operands[1]);

	if(!out)
		usage_error(arguments, "out of memory");
	for(const char *in = em_fold(out); *in; in++)
		if(!em_is_space(*in))
			*out++ = *in;
	if(out == *copy)
		usage_error(arguments, "the URI is empty");
	return (em_str_t){*copy, (size_t)(out - *copy)};
}

static void follow_handset(const arguments_t *arguments, em_handset_t handset,
		explanation_t *explanation)
{
	const em_decision_t *decision = &explanation->decision;
	const char *identity = explanation->plan->uri;

	if(!handset.path.len)
		handset.path = em_str(identity);
	handset.has_number = decision->number.len
						 && !option_value(arguments, "no-dialled-number");
	handset.visited = decision->origin.whereabouts == EM_ABROAD;
	retry_attach(&handset, explanation->request.facts.subscriber,
			decision->origin.place);
	explanation->response = em_response_380(decision, identity);
	em_handset_retry(&handset, &explanation->response, &explanation->retry);
}

static int run(const arguments_t *arguments)
{
	const char *method = option_value(arguments, "method");
	em_access_headers_t headers = {0};
	explanation_t explanation = {
			.request = {.method = em_str(method ? method : "INVITE"),
					.facts = retry_facts(arguments),
					.headers = &headers,
					.access = option_choice(
							arguments, "access", em_access_names)}};
	em_request_t *request = &explanation.request;
	em_handset_t handset = retry_handset(arguments, &request->facts);
	report_t report;
	char *uri;

	read_headers(arguments, &headers);
	request->uri = read_uri(arguments, &uri);
	request->facts.trusted = option_value(arguments, "trusted") != NULL;
	report = command_report(arguments, arguments->operands[0]);
	explanation.plan = command_load(&report, arguments->operands[0]);
	if(report_end(&report)) {
		if(em_equal(em_str(option_value(arguments, "origin")), "home"))
			em_country_parse(em_str(explanation.plan->own_country->name),
					&request->facts.origin);
		em_decide(explanation.plan, request, &explanation.decision);
		if(explanation.decision.action == EM_REJECT)
			follow_handset(arguments, handset, &explanation);
		if(report.json)
			report_result(&report, explanation_json(&explanation));
		else
			explanation_print(&explanation);
	}
	em_plan_free(explanation.plan);
	free(uri);
	return report.errors ? EXIT_FAILURE : EXIT_SUCCESS;
}

const command_t explain_command = {.name = "explain",
		.synopsis = "PLAN URI",
		.summary = "Shows how a plan treats a number or URI, and why",
		.exit_status = "0, or 1 if the plan does not load, or 2 on bad usage",
		.least = 2,
		.most = 2,
		.options = options,
		.more_options = retry_options,
		.run = run};
