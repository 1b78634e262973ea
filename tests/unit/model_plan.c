/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdio.h>

#include "engine/load/load.h"
#include "model.h"

static uint64_t state;

void seed(unsigned value)
{
	state = value;
}

/* Knuth's MMIX generator: the same on every C library. */
unsigned pick(size_t count)
{
	state = state * 6364136223846793005U + 1442695040888963407U;
	return (state >> 33) % count;
}

static void add_digits(char *text, unsigned count)
{
	text += strlen(text);
	while(count--)
		*text++ = (char)('1' + pick(2));
	*text = '\0';
}

static void add_entry(model_list_t *list, unsigned slot, bool partner)
{
	static const char *const services[] = {"sos", "police", "police",
			"fire police", "police fire", "sos", "test.sos"};
	model_entry_t entry = {.services = services[pick(EM_COUNT(services))]};

	/* A partner at home may only add, so its numbers are new ones. */
	if(partner && list->country == 0)
		entry.number[0] = '3';
	else if(partner && pick(3) == 0)
		entry.services = NULL;
	add_digits(entry.number, 1 + pick(3));
	if(entry.services && pick(3) == 0)
		entry.max_length = strlen(entry.number) + pick(3);
	for(unsigned i = 0; i < slot; i++)
		if(strcmp(list->entries[i].number, entry.number) == 0)
			return;
	list->entries[slot] = entry;
}

static void add_ordinary(model_list_t lists[LISTS])
{
	model_call_t call = {
			.facts.origin = {.kind = EM_BY_PLMN, .plmn = {lists[0].mcc, 0, 2}}};

	add_digits(call.number, 1 + pick(3));
	if(strcmp(call.number, "112") != 0
			&& strcmp(model_decide(lists, &call), "none") == 0)
		stpcpy(lists[0].ordinary, call.number);
}

void model_plan(model_list_t lists[LISTS])
{
	for(unsigned id = 0; id < LISTS; id++) {
		model_list_t *list = &lists[id];
		bool partner = id >= COUNTRIES;

		*list = (model_list_t){.country = partner ? pick(COUNTRIES) : id};
		list->mcc = partner ? lists[list->country].mcc : 300 + pick(4);
		add_digits(list->dial_prefix, pick(2) ? 0 : 1 + pick(2));
		for(unsigned slot = pick(ENTRIES + 1); slot < ENTRIES; slot++)
			add_entry(list, slot, partner);
	}
	add_ordinary(lists);
}

static em_place_t some_network(const model_list_t lists[LISTS])
{
	unsigned id = pick(LISTS);
	em_plmn_t plmn = {lists[id].mcc, id, 2};

	if(pick(3) == 0)
		plmn = pick(2) ? (em_plmn_t){300 + pick(5), 99, 2}
					   : (em_plmn_t){plmn.mcc, 0, 0};
	return (em_place_t){.kind = EM_BY_PLMN, .plmn = plmn};
}

model_call_t model_call(const model_list_t lists[LISTS])
{
	model_call_t call = {0};
	unsigned evidence = pick(4);

	if(pick(5) == 0)
		snprintf(call.number, sizeof(call.number), "+4%u", pick(COUNTRIES));
	add_digits(call.number, pick(2));
	if(pick(8) == 0)
		call.number[strlen(call.number)] = '3';
	add_digits(call.number, 1 + pick(4));
	if(evidence > 1)
		call.facts.origin = some_network(lists);
	else if(evidence == 1)
		call.facts.origin = (em_place_t){.kind = EM_BY_COUNTRY,
				.country = {'X', (char)('A' + pick(COUNTRIES + 1))}};
	if(pick(4) == 0)
		call.facts.subscriber = some_network(lists);
	if(pick(4) == 0)
		call.facts.held_origin = some_network(lists);
	call.facts.cs_media = pick(10) == 0;
	call.facts.local_registration = pick(2);
	call.facts.registration = pick(2) ? EM_NORMAL_REGISTRATION : pick(3);
	return call;
}

static char *write_entry(char *out, const model_entry_t *entry)
{
	if(!entry->number[0])
		return out;
	if(!entry->services)
		return stpcpy(out, format("<except>%s</except>", entry->number));
	return stpcpy(
			out, format("<number service='%s' %s>%s</number>", entry->services,
						 entry->max_length
								 ? format("max-length='%zu'", entry->max_length)
								 : "",
						 entry->number));
}

static char *write_list(char *out, const model_list_t *list, unsigned id)
{
	unsigned first = pick(ENTRIES);

	if(id < COUNTRIES)
		out += sprintf(out, "<country code='X%c' mcc='%u' calling-code='4%u'>",
				'A' + id, list->mcc, id);
	else
		out += sprintf(out, "<partner name='%u' country='X%c' plmn='%u-0%u'>",
				id, 'A' + list->country, list->mcc, id);
	for(unsigned i = 0; i < ENTRIES; i++) {
		out = write_entry(out, &list->entries[(first + i) % ENTRIES]);
		if(i == first && list->dial_prefix[0])
			out += sprintf(
					out, "<dial-prefix>%s</dial-prefix>", list->dial_prefix);
	}
	if(list->ordinary[0])
		out += sprintf(out, "<ordinary>%s</ordinary>", list->ordinary);
	return stpcpy(out, id < COUNTRIES ? "</country>\n" : "</partner>\n");
}

em_plan_t *model_load(const model_list_t lists[LISTS])
{
	unsigned order[LISTS + 2] = {0};
	char xml[8192], *out = stpcpy(xml, "<emergency-plan>");
	em_error_t error;
	em_plan_t *plan;

	for(unsigned i = 0; i < EM_COUNT(order); i++) {
		unsigned other = pick(i + 1);

		order[i] = order[other];
		order[other] = i;
	}
	for(unsigned i = 0; i < EM_COUNT(order); i++)
		if(order[i] < LISTS)
			out = write_list(out, &lists[order[i]], order[i]);
		else if(order[i] == LISTS)
			out = stpcpy(out,
					ECSCF "<policy action='proceed' route='scscf'>"
						  "<when registration='emergency' subscriber='XB' "
						  "action='reject' giba='yes'/></policy>");
		else
			out += sprintf(out,
					"<operator country='XA' uri='sip:p'>"
					"<plmn>%u-00</plmn></operator>",
					lists[0].mcc);
	stpcpy(out, "</emergency-plan>");
	plan = em_plan_parse("model.xml", em_str(xml), &em_heap, &error);
	ck_assert_msg(plan, "%s", error.cause);
	return plan;
}
