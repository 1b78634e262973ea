/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kinds of caller that either plan can tell apart. From wide to narrow:
 * abroad, in a country, on a partner's network there. */
#include <stdlib.h>

#include "diff.h"
#include "tool/common/names.h"

#define NO_PLACE "?"
#define ABROAD "abroad"

typedef struct spot
{
	em_place_t place;
	const char *name;
	const char *countries[SIDES]; /* "GB/JE", ABROAD or NO_PLACE */
	const em_list_t *partner[SIDES];
	bool abroad, home; /* by both plans */
	bool own;		   /* it is the operator's network by either plan */
	bool any_partner;  /* the network is unknown, and may be a partner's */
} spot_t;

typedef struct spots
{
	spot_t *each;
	size_t count;
} spots_t;

static void locate(const em_plan_t *plan, int side, spot_t *spot)
{
	em_origin_t origin = {0};
	bool located = em_locate(plan, spot->place, &origin);
	words_t codes = {0};

	for(const em_countries_t *each = origin.countries; each;
			each = each->next) {
		words_add(&codes, each->country->name);
		spot->any_partner |= !em_network_is_known(&origin)
							 && each->country->end > each->country->id + 1;
	}
	words_sort(&codes);
	spot->countries[side] =
			codes.count ? pool_join(codes, "/")
						: pool_text(em_str(located ? ABROAD : NO_PLACE));
	spot->partner[side] = origin.partner;
	spot->own |= origin.own_network;
	spot->abroad &= origin.whereabouts == EM_ABROAD;
	spot->home &= origin.whereabouts == EM_HOME;
}

static void add_spot(const diff_t *diff, spots_t *spots, em_place_t place)
{
	spot_t spot = {.place = place, .abroad = true, .home = true};
	char text[EM_PLMN_TEXT_MAX];

	place_name(place, text);
	spot.name =
			pool_format(place.plmn.mnc == UNLISTED_MNC ? "%.3s-*" : "%s", text);
	for(int i = 0; i < SIDES; i++)
		locate(diff->side[i].plan, i, &spot);
	spots->each = pool_grow(spots->each, spots->count, sizeof(spot));
	spots->each[spots->count++] = spot;
}

static bool is_nowhere(const spot_t *spot)
{
	return *spot->countries[OLD] == *NO_PLACE
		   && *spot->countries[NEW] == *NO_PLACE;
}

static int compare_countries(const spot_t *a, const spot_t *b)
{
	int order = strcmp(a->countries[OLD], b->countries[OLD]);

	return order ? order : strcmp(a->countries[NEW], b->countries[NEW]);
}

static int compare_spots(const void *left, const void *right)
{
	const spot_t *a = left, *b = right;
	int order = compare_countries(a, b);

	order = order ? order : a->any_partner - b->any_partner;
	return order ? order : strcmp(a->name, b->name);
}

static spots_t find_spots(const diff_t *diff)
{
	places_t networks = {0};
	spots_t spots = {0};
	em_place_t place;

	for(unsigned mcc = 0; mcc < EM_MCCS; mcc++)
		add_spot(diff, &spots,
				(em_place_t){.kind = EM_BY_PLMN, .plmn.mcc = mcc});
	for(int code = 0; code < EM_COUNTRY_CODES; code++) {
		const char text[] = {(char)('A' + code / 26), (char)('A' + code % 26)};

		if(em_country_parse((em_str_t){text, 2}, &place))
			add_spot(diff, &spots, place);
	}
	cases_unlisted(&networks);
	for(int i = 0; i < SIDES; i++)
		cases_networks(&networks, diff->side[i].plan);
	for(size_t i = 0; i < networks.count; i++) {
		void **seen = pool_note(
				pool_format("network %u", em_plmn_key(networks.each[i].plmn)));

		if(!*seen)
			add_spot(diff, &spots, networks.each[i]);
		*seen = networks.each;
	}
	qsort(spots.each, spots.count, sizeof(spot_t), compare_spots);
	return spots;
}

/* What <assume> or DOCSIS makes of a caller in each plan; NULL if it makes the same place
 * of it in both, for that place is compared anyway. */
static const char *assumed(const diff_t *diff, const em_request_t *request)
{
	char text[SIDES][EM_PLMN_TEXT_MAX] = {"", ""};
	em_origin_t origin;

	for(int i = 0; i < SIDES; i++) {
		em_find_origin(diff->side[i].plan, request, &origin);
		if(origin.evidence >= EM_FROM_ASSUMPTION)
			place_name(origin.place, text[i]);
	}
	return *text[OLD] && strcmp(text[OLD], text[NEW]) == 0
				   ? NULL
				   : pool_join(
						   (words_t){(const char *[]){text[OLD], text[NEW]}, 2},
						   " ");
}

/* Where nothing names a place, the access does: such callers are split by it.
 */
static void compare_caller(diff_t *diff, caller_t caller)
{
	const char *places[ACCESSES];
	caller_t wider;
	unsigned done = caller.accesses ? ~caller.accesses : 0;

	caller.request.method = caller.request.uri = em_str("");
	if(caller.wider) {
		wider = *caller.wider;
		wider.request.method = wider.request.uri = em_str("");
		caller.wider = &wider;
	}
	for(int access = 0; access < ACCESSES; access++) {
		caller.request.access = access;
		places[access] = assumed(diff, &caller.request);
	}
	for(int access = 0; access < ACCESSES; access++) {
		if(!places[access] || done & 1U << access)
			continue;
		caller.request.access = wider.request.access = access;
		caller.accesses = 0;
		for(int other = access; other < ACCESSES; other++)
			caller.accesses |=
					(places[other] == places[access]) << other & ~done;
		done |= caller.accesses;
		diff_dial(diff, &caller);
	}
}

static const em_access_headers_t *header(bool last_cell, const char *body)
{
	em_access_headers_t *headers = pool_alloc(sizeof(*headers));

	headers->header[headers->count++] =
			(struct em_access_header){last_cell, em_str(body)};
	return headers;
}

/* A value of an access header that names the network, but no access. */
static const char *cell(em_plmn_t plmn)
{
	return pool_format("x;utran-cell-id-3gpp=%03u%0*u00000000000", plmn.mcc,
			plmn.mnc_digits, plmn.mnc % 1000);
}

static caller_t caller_at(const spot_t *spot, const char *name)
{
	em_plmn_t plmn = spot->place.plmn;
	caller_t caller = {.name = name, .no_partner = true};

	/* As a stated origin, 208-001 may be taken for 208-01. */
	if(plmn.mnc_digits == 3 && plmn.mnc < 100)
		caller.request.headers = header(false, cell(plmn));
	else
		caller.request.facts.origin = spot->place;
	return caller;
}

/* Places that have moved to another country go by their own names. */
static const char *name_spots(spots_t alike, const char *role)
{
	const spot_t *first = alike.each;
	words_t names = {0};

	if(first->countries[OLD] == first->countries[NEW])
		return pool_format("%s%s%s", role, first->countries[OLD],
				first->any_partner ? " (network unknown)" : "");
	for(size_t i = 0; i < alike.count; i++)
		words_add(&names, pool_format("%s%s", role, alike.each[i].name));
	return pool_join(names, ITEM_END);
}

static void compare_partners(diff_t *diff, spots_t alike)
{
	for(const spot_t *spot = alike.each; spot < alike.each + alike.count;
			spot++) {
		const em_list_t *partner = spot->partner[spot->partner[NEW] != NULL];
		caller_t country = caller_at(spot, NULL), caller = country;
		bool routed = spot->own && diff->routed;

		if(!partner && !routed)
			continue;
		caller.name = pool_format(
				"%s (%s)", spot->name, partner ? partner->name : "own network");
		caller.no_partner = false;
		caller.wider = routed ? NULL : &country;
		compare_caller(diff, caller);
	}
}

/* An inbound roamer brings its country's list along. */
static void compare_roamers(
		diff_t *diff, spots_t alike, caller_t native, const char *role)
{
	caller_t roamer;

	native.near_only = true;
	roamer = native;
	for(size_t i = 0; i < alike.count; i++) {
		if(!alike.each[i].place.plmn.mnc_digits)
			continue;
		roamer.request.facts.subscriber = alike.each[i].place;
		diff_add_audience(diff, &roamer.audiences, alike.each[i].place);
	}
	roamer.name = name_spots(alike, role);
	roamer.wider = &native;
	if(roamer.audiences.count)
		compare_caller(diff, roamer);
}

/* The first spot that is at home by both plans, or that is abroad by both. */
static const spot_t *find_spot(spots_t spots, bool home)
{
	for(const spot_t *spot = spots.each; spot < spots.each + spots.count;
			spot++)
		if(home ? spot->home
				: spot->countries[OLD] == spot->countries[NEW]
								&& strcmp(spot->countries[OLD], ABROAD) == 0)
			return spot;
	return spots.each;
}

/* Where roamers call from: at home, and on an own network if there is one and
 * that has routes of its own. */
static caller_t find_host(const diff_t *diff, spots_t spots, bool own)
{
	const spot_t *spot = find_spot(spots, true);
	caller_t host =
			caller_at(spot->home ? spot : find_spot(spots, false), NULL);

	for(size_t i = 0; own && diff->routed && host.no_partner && i < spots.count;
			i++)
		if(spots.each[i].own) {
			host = caller_at(&spots.each[i], NULL);
			host.no_partner = false;
		}
	return host;
}

static void compare_places(diff_t *diff, spots_t spots)
{
	const spot_t *elsewhere = find_spot(spots, false);
	const caller_t home = find_host(diff, spots, false);
	const caller_t own = find_host(diff, spots, true);
	const spot_t *end = spots.each + spots.count;
	caller_t abroad = caller_at(elsewhere, NULL), known, caller;
	spots_t alike;

	for(spot_t *first = spots.each; first < end; first += alike.count) {
		for(alike = (spots_t){first, 1};
				first + alike.count < end
				&& !compare_countries(first, first + alike.count)
				&& first->any_partner == first[alike.count].any_partner;)
			alike.count++;
		if(is_nowhere(first))
			continue;
		caller = caller_at(first, name_spots(alike, ""));
		if(first > spots.each && !compare_countries(first - 1, first)) {
			known = caller_at(first - 1, NULL);
			caller.wider = &known;
		} else if(first->abroad && elsewhere->abroad && first != elsewhere) {
			caller.wider = &abroad;
		}
		compare_caller(diff, caller);
		compare_partners(diff, alike);
		compare_roamers(diff, alike, home, "roamer from ");
		if(!own.no_partner)
			compare_roamers(
					diff, alike, own, "on an own network, roamer from ");
		compare_roamers(diff, alike, (caller_t){.no_partner = true},
				"unlocated roamer from ");
	}
}

/* Whether any call from a last cell of this age is treated differently. */
static bool last_cell_matters(diff_t *diff, spots_t spots, unsigned age)
{
	size_t before = diff->found.count;
	caller_t caller = {.name = ""};
	bool matters = false;

	for(size_t i = 0; i < spots.count && !matters; i++) {
		em_plmn_t plmn = spots.each[i].place.plmn;

		if(!plmn.mnc_digits || is_nowhere(&spots.each[i]))
			continue;
		caller.request.headers = header(
				true, pool_format("%s;cell-info-age=%u", cell(plmn), age));
		compare_caller(diff, caller);
		caller.near_only = true;
		matters = diff->found.count > before;
	}
	diff->found.count = before;
	return matters;
}

/* One plan believes a last cell that is too old for the other. That moves
 * callers from everywhere, so it is one difference and not a list of calls. */
static void compare_last_cells(diff_t *diff, spots_t spots)
{
	unsigned too_old[SIDES], most;
	difference_t difference;
	const char *ages;
	bool longer;

	for(int i = 0; i < SIDES; i++)
		too_old[i] = diff->side[i].plan->uses_last_cell
					 + diff->side[i].plan->last_cell_max_age;
	longer = too_old[NEW] > too_old[OLD];
	most = too_old[longer] - 1;
	if(too_old[OLD] == too_old[NEW] || !last_cell_matters(diff, spots, most))
		return;
	ages = most == EM_ANY_AGE
				   ? pool_format(
						   "undated or at least %u s old", too_old[!longer])
				   : pool_format("%u to %u s old", too_old[!longer], most);
	for(int d = BY_REGISTRATION; d < DIMENSIONS; d++)
		difference.items[d] = pool_join(diff->all[d], ITEM_END);
	difference.items[BY_DIALLED] = pool_format("any emergency call");
	difference.items[BY_ORIGIN] = pool_format("last cell %s", ages);
	difference.change = pool_format("last_cell" ITEM_END "%s" ITEM_END "%s",
			longer ? "ignored" : "believed", longer ? "believed" : "ignored");
	differences_add(&diff->found, difference);
}

void diff_callers(diff_t *diff)
{
	spots_t spots = find_spots(diff);

	compare_caller(diff, (caller_t){.name = pool_text(em_str("unknown"))});
	compare_caller(diff, (caller_t){.name = pool_text(em_str("DOCSIS")),
								 .request.headers = header(false, "DOCSIS"),
								 .accesses = 1U << EM_FIXED});
	compare_places(diff, spots);
	compare_last_cells(diff, spots);
}
