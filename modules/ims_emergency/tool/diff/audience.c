/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kinds of subscriber that either policy can tell apart. */
#include "diff.h"
#include "tool/common/names.h"

static bool is_roamer(const em_plan_t *plan, em_place_t place)
{
	em_subscriber_t subscriber;

	em_find_subscriber(plan, &(em_facts_t){.subscriber = place}, &subscriber);
	return subscriber.belonging == EM_ROAMER;
}

audience_t *diff_add_audience(
		const diff_t *diff, audiences_t *set, em_place_t subscriber)
{
	audience_t made = {0}, **audience;
	const char *fit[SIDES];

	for(int i = 0; i < SIDES; i++) {
		fit[i] = cases_fit(diff->side[i].plan, subscriber);
		made.roamer[i] =
				diff->routed && is_roamer(diff->side[i].plan, subscriber);
	}
	audience = (audience_t **)pool_note(pool_format("audience %s %s %d%d",
			fit[OLD], fit[NEW], made.roamer[OLD], made.roamer[NEW]));
	if(!*audience) {
		for(int i = 0; i < SIDES; i++)
			made.whens[i] = cases_whens(diff->side[i].plan, fit[i]);
		*audience = memcpy(pool_alloc(sizeof(made)), &made, sizeof(made));
	}
	for(size_t i = 0; i < set->count; i++)
		if(set->each[i] == *audience)
			return *audience;
	set->key =
			pool_format("%p", (const void *)pool_format("%s %p",
									  em_str(set->key).s, (void *)*audience));
	set->each = pool_grow(set->each, set->count, sizeof(audience_t *));
	return set->each[set->count++] = *audience;
}

/* An unlisted network goes by the countries of its MCC. */
static void name_network(const diff_t *diff, em_place_t place, words_t *names)
{
	const em_countries_t *countries =
			diff->side[NEW].plan->by_mcc[place.plmn.mcc];
	char text[EM_PLMN_TEXT_MAX];

	if(!countries)
		countries = diff->side[OLD].plan->by_mcc[place.plmn.mcc];
	if(place.plmn.mnc != UNLISTED_MNC)
		words_add(names, pool_text(em_str(place_name(place, text))));
	else if(countries)
		words_add(names, pool_join(country_names(countries), "/"));
	else
		words_add(names, pool_format("%03u-*", place.plmn.mcc));
}

void diff_find_audiences(diff_t *diff)
{
	const char *const homes[] = {
			[EM_OWN_SUBSCRIBER] = diff->side[NEW].plan->own_country->name,
			[EM_ROAMER] = ROAMERS_COUNTRY,
			[EM_UNKNOWN_SUBSCRIBER] = ""};
	audiences_t *all = &diff->audiences;
	places_t places = {0};

	for(size_t i = 0; i < EM_COUNT(homes); i++) {
		em_place_t place = {0};
		audience_t *audience;

		em_country_parse(em_str(homes[i]), &place);
		audience = diff_add_audience(diff, all, place);
		audience->general = true;
		words_add(&audience->names, em_belonging_names[i]);
	}
	cases_unlisted(&places);
	for(int i = 0; i < SIDES; i++)
		cases_networks(&places, diff->side[i].plan);
	for(size_t i = 0; i < places.count; i++) {
		audience_t *audience = diff_add_audience(diff, all, places.each[i]);

		if(!audience->general)
			name_network(diff, places.each[i], &audience->names);
	}
	for(size_t i = 0; i < all->count; i++) {
		words_t *names = &all->each[i]->names;

		words_sort(names);
		all->each[i]->name = pool_join(*names, ITEM_END);
		for(size_t n = 0; n < names->count; n++)
			words_add(&diff->all[BY_SUBSCRIBER], names->word[n]);
	}
}
