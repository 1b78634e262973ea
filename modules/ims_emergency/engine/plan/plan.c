/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plan.h"

const char *const em_role_names[] = {"pcscf", "epcscf", NULL};
const char *const em_action_names[] = {"none", "reject", "proceed", NULL};

void em_plan_free(const em_plan_t *plan)
{
	if(plan)
		em_arena_free(&plan->arena);
}

const em_network_t *em_plan_network(const em_plan_t *plan, em_plmn_t plmn)
{
	const em_network_t *first = plan->networks;
	uint32_t key = em_plmn_key(plmn);
	size_t count = plan->network_count;

	for(; count > 1; count -= count / 2)
		if(em_plmn_key(first[count / 2].plmn) <= key)
			first += count / 2;
	return count && em_plmn_key(first->plmn) == key ? first : NULL;
}
