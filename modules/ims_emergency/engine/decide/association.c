/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "association.h"

static void add(em_association_t *association, em_tier_t tier)
{
	association->tier[association->count++] = tier;
}

/* The countries of an inbound roamer's home network, or NULL. */
static const em_countries_t *roamers_countries(
		const em_plan_t *plan, const em_facts_t *facts)
{
	em_place_t place = facts->subscriber;
	em_origin_t home;

	if(facts->subscriber_mnc_padded && place.plmn.mnc < 100
			&& !em_plan_network(plan, place.plmn))
		place.plmn.mnc_digits = 2;
	return em_locate(plan, place, &home) && home.whereabouts == EM_ABROAD
				   ? home.countries
				   : NULL;
}

void em_associate(const em_plan_t *plan, const em_facts_t *facts,
		const em_origin_t *origin, em_association_t *association)
{
	bool pcscf = plan->role == EM_PCSCF;
	em_tier_t own = {
			.list = plan->own_country, .local = origin->whereabouts == EM_HOME};
	const em_countries_t *roamers;

	association->count = 0;
	if(pcscf && facts->registration != EM_NORMAL_REGISTRATION) {
		add(association, own);
	} else if(origin->evidence == EM_NO_EVIDENCE) {
		/* 3) The country cannot be determined: all lists. */
		add(association, (em_tier_t){.all = true});
	} else {
		/* 2) The country and the roaming partner that it comes from. */
		if(origin->partner)
			add(association,
					(em_tier_t){.list = origin->partner, .local = true});
		else if(origin->countries)
			add(association,
					(em_tier_t){.countries = origin->countries,
							.with_partners = !em_network_is_known(origin),
							.local = em_origin_country(origin) != NULL});
		/* 1) The operator's country, where that was not it. */
		if(origin->whereabouts == EM_ABROAD)
			add(association, own);
	}
	if(pcscf && facts->registration != EM_NO_REGISTRATION
			&& (roamers = roamers_countries(plan, facts)))
		add(association, (em_tier_t){.countries = roamers});
}

static void match_tier(const em_plan_t *plan, const em_tier_t *tier,
		const em_hits_t *hits, em_match_t *match)
{
	*match = (em_match_t){.local = tier->local};
	if(tier->all)
		em_match_lists(match, hits, &plan->index, 0, plan->list_count);
	if(tier->list)
		em_match_list(match, hits, tier->list);
	for(const em_countries_t *each = tier->countries; each; each = each->next)
		if(tier->with_partners)
			em_match_lists(match, hits, &plan->index, each->country->id,
					each->country->end);
		else
			em_match_list(match, hits, each->country);
}

bool em_match_associated(const em_plan_t *plan,
		const em_association_t *association, const em_hits_t *hits,
		em_match_t *match)
{
	for(size_t i = 0; i < association->count; i++) {
		match_tier(plan, &association->tier[i], hits, match);
		if(match->entry)
			return true;
	}
	return false;
}
