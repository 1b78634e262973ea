/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "association.h"

#include "../request/service.h"

static void add(em_association_t *association, em_tier_t tier)
{
	association->tier[association->count++] = tier;
}

void em_associate(const em_plan_t *plan, em_registration_t registration,
		const em_origin_t *origin, const em_subscriber_t *subscriber,
		em_association_t *association)
{
	bool pcscf = plan->role == EM_PCSCF;
	const em_tier_t own = {.list = plan->own_country}, all = {.all = true};

	association->count = 0;
	if(pcscf && registration == EM_EMERGENCY_REGISTRATION
			&& origin->whereabouts != EM_HOME) {
		/* 5.2.10.3: no other country that the caller may be in. */
		add(association, own);
	} else if(origin->evidence == EM_NO_EVIDENCE) {
		/* 3) The country cannot be determined: all lists. */
		add(association, all);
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
	/* 5.2.10.3 and 5.2.10.4: the country that an inbound roamer is from. */
	if(pcscf && subscriber->foreign && subscriber->countries)
		add(association, (em_tier_t){.countries = subscriber->countries});
	/* 5.2.10.2: the local list and those of all roaming partners. */
	if(registration == EM_NO_REGISTRATION && !association->tier[0].all)
		add(association, all);
}

/* A number with an everyday use at home is not taken for another country's. */
static void match_all(
		const em_plan_t *plan, const em_dialled_t *dialled, em_match_t *match)
{
	em_match_list(match, &dialled->hits, plan->own_country);
	if((match->entry && em_is_test(match->urn))
			|| (dialled->number.len
					&& em_plan_ordinary(plan, dialled->number.text)))
		return;
	*match = (em_match_t){0};
	em_match_lists(match, &dialled->hits, &plan->index, 0, plan->list_count);
}

static void match_tier(const em_plan_t *plan, const em_tier_t *tier,
		const em_dialled_t *dialled, em_match_t *match)
{
	const em_hits_t *hits = &dialled->hits;

	*match = (em_match_t){.local = tier->local};
	if(tier->all)
		match_all(plan, dialled, match);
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
		const em_association_t *association, const em_dialled_t *dialled,
		em_match_t *match)
{
	for(size_t i = 0; i < association->count; i++) {
		match_tier(plan, &association->tier[i], dialled, match);
		if(match->entry)
			return true;
	}
	return false;
}
