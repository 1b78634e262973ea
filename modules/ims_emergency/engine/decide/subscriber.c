/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber.h"

#include "origin.h"

static em_belonging_t belonging_of(const em_plan_t *plan,
		const em_facts_t *facts, const em_network_t *network, bool foreign)
{
	/* Who registered under a domain that names no network is a customer. */
	if(facts->subscriber.kind == EM_NOWHERE)
		return facts->registration == EM_NO_REGISTRATION ? EM_UNKNOWN_SUBSCRIBER
														 : EM_OWN_SUBSCRIBER;
	if(network)
		return network->list == plan->own_country ? EM_OWN_SUBSCRIBER
												  : EM_ROAMER;
	/* Without networks to compare, only the country tells. */
	if(facts->subscriber.kind == EM_BY_COUNTRY || !plan->has_own_networks)
		return foreign ? EM_ROAMER : EM_OWN_SUBSCRIBER;
	return EM_ROAMER;
}

void em_find_subscriber(const em_plan_t *plan, const em_facts_t *facts,
		em_subscriber_t *subscriber)
{
	em_place_t place = facts->subscriber;
	const em_network_t *network = NULL;
	em_origin_t home = {0};

	if(place.kind == EM_BY_PLMN)
		network = facts->subscriber_mnc_padded
						  ? em_plan_padded_network(plan, place.plmn)
						  : em_plan_network(plan, place.plmn);
	if(network)
		place.plmn = network->plmn;
	if(place.kind != EM_NOWHERE)
		em_locate(plan, place, &home);
	*subscriber = (em_subscriber_t){.plmn = place.plmn,
			.mnc_padded = facts->subscriber_mnc_padded && !network,
			.countries = home.countries,
			.foreign = home.whereabouts == EM_ABROAD};
	subscriber->belonging =
			belonging_of(plan, facts, network, subscriber->foreign);
	for(const em_countries_t *each = home.countries; each; each = each->next) {
		size_t code = em_code_index(each->country->name);

		subscriber->codes[code / 8] |= 1U << code % 8;
	}
}

static bool is_from(const em_subscriber_t *subscriber, const em_place_t *home)
{
	em_plmn_t plmn = subscriber->plmn;

	if(home->kind == EM_BY_COUNTRY) {
		size_t code = em_code_index(home->country);

		return subscriber->codes[code / 8] >> code % 8 & 1;
	}
	if(subscriber->mnc_padded)
		plmn.mnc_digits = home->plmn.mnc_digits;
	return em_plmn_key(plmn) == em_plmn_key(home->plmn);
}

bool em_subscriber_fits(
		const em_subscriber_t *subscriber, const em_rule_t *when)
{
	for(size_t i = 0; i < when->home_count; i++)
		if(is_from(subscriber, &when->homes[i]))
			return true;
	return when->belongings & 1U << subscriber->belonging
		   || (!when->belongings && !when->home_count);
}
