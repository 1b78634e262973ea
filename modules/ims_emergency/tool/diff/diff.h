/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two plans are compared by the decisions that they give: for each kind of
 * caller (diff_callers.c), on all that is worth dialling there (diff_dial.c),
 * under each condition that a policy can test (diff_call.c). */
#ifndef TOOL_DIFF_H
#define TOOL_DIFF_H

#include "tool/common/cases.h"

enum
{
	OLD,
	NEW,
	SIDES
};

/* Neither can occur in XML, and so in a plan. */
#define ITEM_END "\x1f"
#define FIELD_END "\x1e"

typedef enum dimension
{
	BY_DIALLED,
	BY_ORIGIN,
	BY_REGISTRATION,
	BY_ACCESS,
	BY_METHOD,
	DIMENSIONS
} dimension_t;

/* Calls that change alike: every combination of the items of the dimensions.
 * Equal items are the same pointer. */
typedef struct difference
{
	const char *items[DIMENSIONS];
	const char *change; /* fields of three items: name, old and new value */
} difference_t;

typedef struct differences
{
	difference_t *each;
	size_t count;
} differences_t;

/* Callers whom neither plan can tell apart. */
typedef struct caller
{
	const char *name;
	em_request_t request;
	unsigned accesses; /* a bit for each */
	bool no_partner;   /* a partner's network counts as any in its country */
	bool near_only;	   /* leave out what only an unknown origin matches */
	/* Those that these are a special case of, or NULL. What changes for both
	 * alike is reported once, for the wider. */
	const struct caller *wider;
} caller_t;

typedef struct side
{
	const em_plan_t *plan;
	/* Copies of the plan, by `no_partner`; the second has no <when>. */
	em_plan_t view[2], bare[2];
	const em_spelling_t **spellings; /* by list, then by text */
} side_t;

typedef struct diff
{
	side_t side[SIDES];
	cases_t cases;
	words_t all[DIMENSIONS]; /* every registration, access and method */
	differences_t found;
} diff_t;

void diff_callers(diff_t *diff);

void diff_sort_spellings(side_t *side);
void diff_dial(diff_t *diff, const caller_t *caller);

void diff_call(
		diff_t *diff, const caller_t *caller, em_str_t uri, const char *name);

/* diff_group.c */
void differences_add(differences_t *all, difference_t difference);

/* Joins the differences that are alike in all but one dimension. */
void differences_merge(differences_t *all, dimension_t dimension);

/* By what is dialled, then by origin. */
void differences_sort(differences_t *all);

#endif
