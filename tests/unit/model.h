/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Random plans, and a slow reading of the rules to hold the engine against.
 * Numbers are short and made of 1 and 2, so that they collide all the time. */
#ifndef UNIT_MODEL_H
#define UNIT_MODEL_H

#include "support.h"

enum
{
	COUNTRIES = 4, /* the first lists; list 0 is the operator's own */
	LISTS = 9,
	ENTRIES = 4
};

typedef struct model_entry
{
	char number[5];		  /* empty for none */
	const char *services; /* NULL for an <except> */
	size_t max_length;
} model_entry_t;

/* List N has the network MCC-0N; list 0 has it as the operator's. */
typedef struct model_list
{
	unsigned country, mcc;
	char dial_prefix[3];
	char ordinary[4]; /* in list 0 only; empty for none */
	model_entry_t entries[ENTRIES];
} model_list_t;

typedef struct model_call
{
	char number[16];
	em_facts_t facts;
} model_call_t;

void seed(unsigned value);
unsigned pick(size_t count);

void model_plan(model_list_t lists[LISTS]);
model_call_t model_call(const model_list_t lists[LISTS]);

/* With the elements in another order each time. Its policy is to proceed
 * through the S-CSCF, but not for list 1's subscribers on an emergency
 * registration that is not local. */
em_plan_t *model_load(const model_list_t lists[LISTS]);

/* The decision, as outcome() puts it, and " via scscf" where step 1A holds. */
const char *model_decide(
		const model_list_t lists[LISTS], const model_call_t *call);

#endif
