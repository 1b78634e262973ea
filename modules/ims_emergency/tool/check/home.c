/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The everyday short codes at home that another country's list would capture. */
#include "check.h"
#include "engine/load/load.h"
#include "tool/common/command.h"

const em_access_t check_placeless[] = {
		EM_WLAN, EM_FIXED, EM_WEBRTC, EM_ACCESS_UNKNOWN};

em_plan_t *check_reference(
		const char *path, const char *country, const char *lists)
{
	const char *xml = pool_format("<emergency-plan><policy action='reject'/>"
								  "<operator country='%s' uri='sip:p'/>%s"
								  "</emergency-plan>",
			country, lists);
	em_error_t error;

	/* No countries.xml lies beside a plan whose folder is that very file. */
	em_set_default_catalogue(path);
	return em_plan_parse(
			pool_format("%s/", path), em_str(xml), &em_heap, &error);
}

static words_t known_codes(const char *catalogue, const char *country)
{
	em_plan_t *known = check_reference(catalogue, country,
			pool_format(
					"<country code='%s'><ordinary from='catalogue'/></country>",
					country));
	words_t codes = {0};

	for(size_t i = 0; known && i < known->ordinary.entry_count; i++)
		words_add(&codes, pool_text(em_str(known->ordinary.entries[i].text)));
	em_plan_free(known);
	return codes;
}

static void check_code(
		report_t *report, const em_plan_t *plan, const char *code)
{
	const em_list_t *own = plan->own_country;
	em_request_t request = home_invite(plan, code);
	em_decision_t decision, captured;
	words_t accesses = {0};

	em_decide(plan, &request, &decision);
	if(decision.rule)
		return;
	request.facts.origin.kind = EM_NOWHERE;
	for(size_t i = 0; i < EM_COUNT(check_placeless); i++) {
		request.access = check_placeless[i];
		em_decide(plan, &request, &decision);
		if(decision.action == EM_ORDINARY || decision.origin.evidence)
			continue;
		captured = decision;
		words_add(&accesses, em_access_names[request.access]);
	}
	if(accesses.count)
		report_warning(report, own->line, "home-code-captured",
				"%s is an everyday number in %s, but an emergency number in "
				"%s: from an unknown place (access %s) it gets a 380 to %s; "
				"add <ordinary>%s</ordinary> to <country code=\"%s\">",
				code, own->name, captured.match.entry->list->country->name,
				pool_join(accesses, ", "), captured.urn, code, own->name);
}

void check_home_codes(report_t *report, const em_plan_t *plan, words_t *notes)
{
	const char *country = plan->own_country->name;
	words_t codes = known_codes(
			plan->catalogue_path ? plan->catalogue_path : command_catalogue(),
			country);
	bool all = report->all, in_catalogue = codes.count > 0;
	size_t before = report->warnings;

	/* The plan's catalogue may be an older one, which knows no such codes. */
	if(!in_catalogue)
		codes = known_codes(command_catalogue(), country);
	/* Each one needs a decision, so this list is never cut short. */
	report->all = true;
	for(size_t i = 0; i < codes.count; i++)
		check_code(report, plan, codes.word[i]);
	report->all = all;
	if(in_catalogue && report->warnings > before + 1)
		words_add(notes, "one line stands for all those <ordinary> lines: "
						 "<ordinary from=\"catalogue\"/>");
}
