/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kinds of caller that either plan can tell apart. From wide to narrow:
 * abroad, in a country, on a partner's network there. */
#include <stdlib.h>

#include "diff.h"
#include "tool/common/names.h"

/* It fits em_plmn_key(), and no plan can list it. */
#define UNLISTED_MNC 1023
#define NO_PLACE "?"
#define ABROAD "abroad"

typedef struct spot
{
	em_place_t place;
	const char *name;
	const char *countries[SIDES]; /* "GB/JE", ABROAD or NO_PLACE */
	const em_list_t *partner[SIDES];
	bool abroad, home; /* by both plans */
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

static em_place_t network(em_plmn_t plmn)
{
	return (em_place_t){.kind = EM_BY_PLMN, .plmn = plmn};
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
	const em_plan_t *before = diff->side[OLD].plan;
	const em_plan_t *after = diff->side[NEW].plan;
	spots_t spots = {0};
	em_place_t place;

	for(unsigned mcc = 0; mcc < EM_MCCS; mcc++) {
		add_spot(diff, &spots, network((em_plmn_t){mcc, UNLISTED_MNC, 3}));
		add_spot(diff, &spots, network((em_plmn_t){.mcc = mcc}));
	}
	for(int code = 0; code < EM_COUNTRY_CODES; code++) {
		const char text[] = {(char)('A' + code / 26), (char)('A' + code % 26)};

		if(em_country_parse((em_str_t){text, 2}, &place))
			add_spot(diff, &spots, place);
	}
	for(size_t i = 0; i < before->network_count; i++)
		add_spot(diff, &spots, network(before->networks[i].plmn));
	for(size_t i = 0; i < after->network_count; i++)
		if(!em_plan_network(before, after->networks[i].plmn))
			add_spot(diff, &spots, network(after->networks[i].plmn));
	qsort(spots.each, spots.count, sizeof(spot_t), compare_spots);
	return spots;
}

/* What <assume> makes of a caller in each plan; NULL if it makes the same place
 * of it in both, for that place is compared anyway. */
static const char *assumed(const diff_t *diff, const em_request_t *request)
{
	char text[SIDES][EM_PLMN_TEXT_MAX] = {"", ""};
	em_origin_t origin;

	for(int i = 0; i < SIDES; i++) {
		em_find_origin(diff->side[i].plan, request, &origin);
		if(origin.assumption)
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
	unsigned done = 0;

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
			caller.accesses |= (places[other] == places[access]) << other;
		done |= caller.accesses;
		diff_dial(diff, &caller);
	}
}

static caller_t caller_at(const spot_t *spot, const char *name)
{
	return (caller_t){.name = name,
			.request.facts.origin = spot->place,
			.no_partner = true};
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

		if(!partner)
			continue;
		caller.name = pool_format("%s (%s)", spot->name, partner->name);
		caller.no_partner = false;
		caller.wider = &country;
		compare_caller(diff, caller);
	}
}

/* An inbound roamer brings its country's list along. */
static void compare_roamers(
		diff_t *diff, spots_t alike, em_place_t origin, const char *role)
{
	caller_t native = {.request.facts.origin = origin,
			.no_partner = true,
			.near_only = true};
	caller_t roamer = native;

	for(size_t i = 0; i < alike.count; i++)
		if(alike.each[i].place.plmn.mnc_digits)
			roamer.request.facts.subscriber = alike.each[i].place;
	roamer.name = name_spots(alike, role);
	roamer.wider = &native;
	if(roamer.request.facts.subscriber.kind != EM_NOWHERE)
		compare_caller(diff, roamer);
}

static const spot_t *find_spot(spots_t spots, bool home)
{
	const spot_t *found = spots.each;

	for(const spot_t *spot = spots.each + spots.count; spot-- > spots.each;)
		if(home ? spot->home
				: spot->countries[OLD] == spot->countries[NEW]
								&& strcmp(spot->countries[OLD], ABROAD) == 0)
			found = spot;
	return found;
}

static void compare_places(diff_t *diff, spots_t spots)
{
	const spot_t *elsewhere = find_spot(spots, false);
	const spot_t *home = find_spot(spots, true),
				 *end = spots.each + spots.count;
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
		compare_roamers(diff, alike, (home->home ? home : elsewhere)->place,
				"roamer from ");
		compare_roamers(diff, alike, (em_place_t){0}, "unlocated roamer from ");
	}
}

/* Whether any call from a last cell of this age is treated differently. */
static bool last_cell_matters(diff_t *diff, spots_t spots, unsigned age)
{
	size_t before = diff->found.count;
	em_access_headers_t headers = {.count = 1};
	caller_t caller = {.name = "", .request.headers = &headers};
	bool matters = false;

	for(size_t i = 0; i < spots.count && !matters; i++) {
		em_plmn_t plmn = spots.each[i].place.plmn;

		if(!plmn.mnc_digits || is_nowhere(&spots.each[i]))
			continue;
		headers.header[0] = (struct em_access_header){true,
				em_str(pool_format("3GPP-E-UTRAN;utran-cell-id-3gpp=%03u%0*u"
								   "00000000000;cell-info-age=%u",
						plmn.mcc, plmn.mnc_digits, plmn.mnc % 1000, age))};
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
	bool longer;

	for(int i = 0; i < SIDES; i++)
		too_old[i] = diff->side[i].plan->uses_last_cell
					 + diff->side[i].plan->last_cell_max_age;
	longer = too_old[NEW] > too_old[OLD];
	most = too_old[longer] - 1;
	if(too_old[OLD] == too_old[NEW] || !last_cell_matters(diff, spots, most))
		return;
	differences_add(&diff->found,
			(difference_t){
					{pool_format("any emergency call"),
							pool_format("last cell %u to %u s old",
									too_old[!longer], most),
							pool_join(diff->all[BY_REGISTRATION], ITEM_END),
							pool_join(diff->all[BY_ACCESS], ITEM_END),
							pool_join(diff->all[BY_METHOD], ITEM_END)},
					pool_format("last_cell" ITEM_END "%s" ITEM_END "%s",
							longer ? "ignored" : "believed",
							longer ? "believed" : "ignored")});
}

void diff_callers(diff_t *diff)
{
	spots_t spots = find_spots(diff);

	compare_caller(diff, (caller_t){.name = pool_text(em_str("unknown"))});
	compare_places(diff, spots);
	compare_last_cells(diff, spots);
}
