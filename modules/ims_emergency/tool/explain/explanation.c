/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explanation.h"

#include "engine/decide/body.h"
#include "tool/common/names.h"
#include "tool/handset/retry.h"

static void print_source(const char *file, unsigned line)
{
	print_text(stdout, em_str(file));
	printf(":%u\n", line);
}

static void print_origin(const explanation_t *explanation)
{
	static const char *const evidence[] = {"nothing names a place",
			"as the script states", "by the network's own value ",
			"by P-Access-Network-Info: ", "by the last cell: ",
			"by the <assume> at "};
	const em_origin_t *origin = &explanation->decision.origin;
	char place[EM_PLMN_TEXT_MAX];

	printf("origin     %s", em_whereabouts_names[origin->whereabouts]);
	for(const em_countries_t *each = origin->countries; each; each = each->next)
		printf(", %s", each->country->name);
	if(origin->evidence
			&& (origin->place.kind == EM_BY_PLMN || !origin->countries))
		printf(", %s", place_name(origin->place, place));
	if(origin->partner)
		printf(", partner %s", origin->partner->name);
	printf("; access %s\n           %s", em_access_names[origin->access],
			evidence[origin->evidence]);
	print_text(stdout, origin->header_value);
	if(origin->assumption)
		print_source(explanation->plan->path, origin->assumption->line);
	else
		putchar('\n');
}

static void print_lists(const em_association_t *association)
{
	for(size_t i = 0; i < association->count; i++) {
		const em_tier_t *tier = &association->tier[i];

		fputs(i ? "; then " : "lists      ", stdout);
		if(tier->all)
			fputs("every country and every partner", stdout);
		if(tier->list && em_is_partner(tier->list))
			printf("%s as changed by partner ", tier->list->country->name);
		if(tier->list)
			fputs(tier->list->name, stdout);
		for(const em_countries_t *each = tier->countries; each;
				each = each->next)
			printf("%s%s", each->country->name, each->next ? ", " : "");
		if(tier->with_partners)
			fputs(" and the partners there", stdout);
	}
	putchar('\n');
}

static void print_match(const em_plan_t *plan, const em_decision_t *decision)
{
	const em_entry_t *entry = decision->match.entry;

	if(entry) {
		fputs("entry      ", stdout);
		print_text(stdout, em_str(entry->text));
		printf(" in %s (%s), at ", entry->list->name, entry_services(entry));
		print_source(entry_file(plan, entry), entry->line);
	} else {
		printf("entry      none%s\n",
				decision->rule ? "; a standard URN needs none" : "");
	}
	if(decision->match.disputed)
		puts("           other lists give it another service, hence plain sos");
	if(decision->rule) {
		printf("rule       the <%s> at ",
				decision->rule == &plan->policy ? "policy" : "when");
		print_source(plan->path, decision->rule->line);
	}
}

static void print_reply(const explanation_t *explanation)
{
	const em_decision_t *decision = &explanation->decision;

	puts("reply      380 Alternative Service");
	if(decision->rule->contact)
		printf("           Contact: <%s>\n", decision->urn);
	printf("           P-Asserted-Identity: <%s>\n           <reason>",
			explanation->plan->uri);
	print_text(stdout, em_str(decision->rule->reason));
	puts("</reason>");
	if(decision->register_first)
		puts("           <action>emergency-registration</action>");
	if(decision->cs_number)
		printf("           <cs-number>%s</cs-number>\n", decision->cs_number);
	retry_print(&explanation->retry);
}

static void print_forwarding(
		const em_plan_t *plan, const em_decision_t *decision)
{
	printf("forward    Request-URI %s\n", decision->urn);
	if(decision->rule->resource_priority)
		printf("           Resource-Priority: %s\n",
				decision->rule->resource_priority);
	for(size_t i = 0; i < plan->ecscf_count; i++)
		printf("           %s %s\n", i ? "else to" : "to", plan->ecscfs[i]);
}

void explanation_print(const explanation_t *explanation)
{
	const em_decision_t *decision = &explanation->decision;

	print_origin(explanation);
	print_lists(&decision->association);
	print_match(explanation->plan, decision);
	printf("action     %s: %s\n", em_action_names[decision->action],
			decision->why);
	if(decision->action == EM_REJECT)
		print_reply(explanation);
	if(decision->action == EM_PROCEED)
		print_forwarding(explanation->plan, decision);
}

static void origin_json(json_t *json, const em_origin_t *origin)
{
	const em_list_t *country = em_origin_country(origin);
	char place[EM_PLMN_TEXT_MAX];
	bool by_code = origin->place.kind == EM_BY_COUNTRY;

	json_string(json, "origin", em_whereabouts_names[origin->whereabouts]);
	json_string(json, "country",
			by_code	  ? origin->place.country
			: country ? country->name
					  : NULL);
	json_string(json, "plmn",
			origin->place.kind == EM_BY_PLMN ? place_name(origin->place, place)
											 : NULL);
	json_string(
			json, "partner", origin->partner ? origin->partner->name : NULL);
	json_string(json, "access", em_access_names[origin->access]);
	if(!origin->evidence) {
		json_string(json, "evidence", NULL);
		return;
	}
	json_open(json, "evidence", '{');
	json_string(json, "source", em_evidence_names[origin->evidence]);
	json_text(json, "value", origin->header_value);
	json_line(json, "line", origin->assumption ? origin->assumption->line : 0);
	json_close(json, '}');
}

static void lists_json(json_t *json, const em_association_t *association)
{
	json_open(json, "lists", '[');
	for(size_t i = 0; i < association->count; i++) {
		const em_tier_t *tier = &association->tier[i];
		const em_list_t *list = tier->list;

		json_open(json, NULL, '{');
		json_bool(json, "all", tier->all);
		json_open(json, "countries", '[');
		for(const em_countries_t *each = list ? &list->alone : tier->countries;
				each; each = each->next)
			json_string(json, NULL, each->country->name);
		json_close(json, ']');
		json_string(json, "partner",
				list && em_is_partner(list) ? list->name : NULL);
		json_bool(json, "with_partners", tier->all || tier->with_partners);
		json_close(json, '}');
	}
	json_close(json, ']');
}

static void match_json(
		json_t *json, const em_plan_t *plan, const em_decision_t *decision)
{
	const em_entry_t *entry = decision->match.entry;

	if(entry) {
		json_open(json, "entry", '{');
		json_string(json, "text", entry->text);
		json_string(json, "list", entry->list->name);
		json_string(json, "file", entry_file(plan, entry));
		json_line(json, "line", entry->line);
		json_bool(json, "disputed", decision->match.disputed);
		json_close(json, '}');
	} else {
		json_string(json, "entry", NULL);
	}
	if(decision->rule) {
		json_open(json, "rule", '{');
		json_string(json, "element",
				decision->rule == &plan->policy ? "policy" : "when");
		json_line(json, "line", decision->rule->line);
		json_close(json, '}');
	} else {
		json_string(json, "rule", NULL);
	}
}

static void reply_json(json_t *json, const explanation_t *explanation)
{
	const em_decision_t *decision = &explanation->decision;
	char body[EM_BODY_MAX];

	if(decision->action != EM_REJECT) {
		json_string(json, "reply", NULL);
		json_string(json, "handset", NULL);
		return;
	}
	json_open(json, "reply", '{');
	json_number(json, "status", explanation->response.status);
	json_string(
			json, "contact", decision->rule->contact ? decision->urn : NULL);
	json_string(json, "identity", explanation->plan->uri);
	json_text(json, "body", (em_str_t){body, em_body_380(decision, body)});
	json_close(json, '}');
	retry_json(json, &explanation->retry);
}

static void forwarding_json(
		json_t *json, const em_plan_t *plan, const em_decision_t *decision)
{
	if(decision->action != EM_PROCEED) {
		json_string(json, "forward", NULL);
		return;
	}
	json_open(json, "forward", '{');
	json_string(json, "resource_priority", decision->rule->resource_priority);
	json_open(json, "ecscfs", '[');
	for(size_t i = 0; i < plan->ecscf_count; i++)
		json_string(json, NULL, plan->ecscfs[i]);
	json_close(json, ']');
	json_close(json, '}');
}

void explanation_json(json_t *json, const explanation_t *explanation)
{
	const em_decision_t *decision = &explanation->decision;

	json_string(json, "action", em_action_names[decision->action]);
	json_string(json, "urn", decision->urn);
	json_string(json, "why", decision->why);
	json_string(json, "number",
			decision->number.len ? decision->number.text : NULL);
	origin_json(json, &decision->origin);
	lists_json(json, &decision->association);
	match_json(json, explanation->plan, decision);
	forwarding_json(json, explanation->plan, decision);
	reply_json(json, explanation);
	json_close(json, '}');
}
