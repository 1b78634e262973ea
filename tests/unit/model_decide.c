/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rules with no index: every entry of every list is tried in every way. */
#include "model.h"

/* A set of lists has a bit for each. */
#define OWN 1U
#define TEST "test.sos"

typedef struct search
{
	const model_list_t *lists;
	const char *dialled;
	unsigned rank;
	const char *services;
} search_t;

/* A whole match, then the longest prefix, then what the partner says itself,
 * then the longer entry. */
static void try_entry(search_t *search, const char *lead, bool own_lead,
		const model_entry_t *entry, bool own_entry)
{
	const char *spelled = format("%s%s", lead, entry->number);
	size_t len = strlen(spelled), dialled = strlen(search->dialled);
	unsigned rank = len << 8 | (own_lead || own_entry) << 7
					| strlen(entry->number) << 1 | own_entry;

	if(strncmp(search->dialled, spelled, len) != 0 || rank < search->rank)
		return;
	if(dialled == len
			|| (*lead != '+' && dialled <= strlen(lead) + entry->max_length)) {
		search->rank = rank;
		search->services = entry->services;
	}
}

static bool excepts(const model_list_t *list, const char *number)
{
	for(size_t i = 0; i < ENTRIES; i++)
		if(!list->entries[i].services
				&& !strcmp(list->entries[i].number, number))
			return true;
	return false;
}

static const char *services_in(search_t search, unsigned id, bool excepting)
{
	const model_list_t *list = &search.lists[id];
	const model_list_t *country = &search.lists[list->country];

	for(unsigned i = 0; i < 2 * ENTRIES; i++) {
		bool own = i < ENTRIES;
		const model_entry_t *entry =
				&(own ? list : country)->entries[i % ENTRIES];

		if(!entry->services || (excepting && excepts(list, entry->number)))
			continue;
		try_entry(&search, "", false, entry, own);
		try_entry(&search, format("+4%u", list->country), false, entry, own);
		try_entry(&search, country->dial_prefix, false, entry, own);
		try_entry(&search, list->dial_prefix, *list->dial_prefix, entry, own);
	}
	return search.services;
}

/* The service that a set of lists agrees on; NULL if none has the number. */
static const char *ask(search_t search, unsigned set, bool local)
{
	const char *agreed = NULL;

	for(unsigned id = 0; id < LISTS; id++) {
		const char *service =
				set >> id & 1 ? services_in(search, id, set == 1U << id) : NULL;

		if(!service)
			continue;
		if(strcmp(service, "sos") == 0 || (strchr(service, ' ') && !local))
			service = "sos";
		else if(strcmp(service, TEST) != 0)
			service = *service == 'f' ? "sos.fire" : "sos.police";
		agreed = agreed && strcmp(agreed, service) != 0 ? "sos" : service;
	}
	return agreed;
}

static bool is_ordinary(search_t search)
{
	const model_list_t *own = search.lists;
	const char *const leads[] = {"", "+40", own->dial_prefix};

	for(size_t i = 0; i < EM_COUNT(leads) && *own->ordinary; i++)
		if(!strcmp(search.dialled, format("%s%s", leads[i], own->ordinary)))
			return strcmp(search.dialled, "112") != 0;
	return false;
}

static const char *ask_all(search_t search)
{
	const char *own = ask(search, OWN, false);

	return is_ordinary(search) || (own && strcmp(own, TEST) == 0)
				   ? own
				   : ask(search, ~0U, false);
}

typedef struct spot
{
	unsigned countries, lists;
	em_whereabouts_t whereabouts;
	bool own_network;
} spot_t;

static spot_t find(const model_list_t *lists, em_place_t place)
{
	spot_t spot = {0};

	if(place.kind == EM_NOWHERE)
		return spot;
	for(unsigned id = 0; id < LISTS; id++) {
		bool there = place.kind == EM_BY_PLMN
							 ? lists[id].mcc == place.plmn.mcc
							 : 'A' + (int)lists[id].country == place.country[1];

		if(there && place.plmn.mnc_digits && place.plmn.mnc == id
				&& (id == 0 || id >= COUNTRIES)) {
			spot = (spot_t){1U << lists[id].country, 1U << id, 0, id == 0};
			break;
		}
		spot.countries |= (there && id < COUNTRIES) << id;
		spot.lists |= (there && (id < COUNTRIES || !place.plmn.mnc_digits))
					  << id;
	}
	if(spot.countries == OWN)
		spot.whereabouts = EM_HOME;
	else if(!(spot.countries & OWN))
		spot.whereabouts = EM_ABROAD;
	return spot;
}

static const char *find_service(search_t search, em_registration_t registration,
		spot_t here, spot_t subscriber)
{
	const char *service;

	if(registration == EM_EMERGENCY_REGISTRATION && here.whereabouts != EM_HOME)
		service = ask(search, OWN, false);
	else if(here.whereabouts == EM_UNKNOWN && !here.countries)
		service = ask_all(search);
	else
		service = ask(
				search, here.lists, __builtin_popcount(here.countries) == 1);
	if(!service && here.whereabouts == EM_ABROAD)
		service = ask(search, OWN, false);
	if(!service && subscriber.whereabouts == EM_ABROAD)
		service = ask(search, subscriber.countries, false);
	if(!service && registration == EM_NO_REGISTRATION)
		service = ask_all(search);
	return service;
}

const char *model_decide(
		const model_list_t lists[LISTS], const model_call_t *call)
{
	const em_facts_t *facts = &call->facts;
	spot_t here = find(
			lists, facts->origin.kind ? facts->origin : facts->held_origin);
	spot_t subscriber = find(lists, facts->subscriber);
	const char *service =
			find_service((search_t){.lists = lists, .dialled = call->number},
					facts->registration, here, subscriber);
	bool proceeds = here.whereabouts == EM_HOME, via_scscf = here.own_network;

	if(facts->registration == EM_EMERGENCY_REGISTRATION) {
		proceeds =
				here.whereabouts != EM_ABROAD
				&& (facts->local_registration || !(subscriber.countries & 2));
		via_scscf &= !facts->local_registration
					 && (!facts->subscriber.kind || subscriber.own_network);
	}
	proceeds &= facts->registration != EM_NO_REGISTRATION && !facts->cs_media;
	if(!service || (!proceeds && strcmp(service, TEST) == 0))
		return "none";
	return format("%s %s%s", proceeds ? "proceed" : "reject", service,
			proceeds && via_scscf ? " via scscf" : "");
}
