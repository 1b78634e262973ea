/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two plans are compared by the decisions that they give: for each kind of
 * caller (callers.c), on all that is worth dialling there (dial.c),
 * under each condition that a policy can test (call.c). */
#ifndef TOOL_DIFF_H
#define TOOL_DIFF_H

#include "tool/common/cases.h"
#include "tool/common/json.h"

enum
{
	OLD,
	NEW,
	SIDES
};

/* Beside em_registration_t: an emergency one that the P-CSCF answered itself. */
#define LOCAL_REGISTRATION REGISTRATIONS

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
	BY_SUBSCRIBER,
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

/* Subscribers whom neither policy can tell apart. */
typedef struct audience
{
	words_t names;
	const char *name; /* all of them, as items */
	bool general; /* it is own, roamer or unknown, and needs no other name */
	const em_rule_t *whens[SIDES];
	bool roamer[SIDES]; /* false too where no rule has route="scscf" */
} audience_t;

typedef struct audiences
{
	audience_t **each;
	size_t count;
	const char *key; /* short, and the same for sets that are */
} audiences_t;

/* Callers whom neither plan can tell apart. */
typedef struct caller
{
	const char *name;
	em_request_t request;
	unsigned accesses; /* a bit for each */
	bool no_partner;   /* a partner's network counts as any in its country */
	bool near_only;	   /* leave out what only an unknown origin matches */
	audiences_t audiences; /* that they may be in; none stands for all */
	/* Those that these are a special case of, or NULL. What changes for both
	 * alike is reported once, for the wider. */
	const struct caller *wider;
} caller_t;

typedef struct side
{
	const em_plan_t *plan;
	/* Copies of the plan, by `no_partner`. The first take the <when>s of each
	 * audience in turn, and the second have none. */
	em_plan_t view[2], bare[2];
	const em_spelling_t **spellings; /* by list, then by text */
} side_t;

typedef struct diff
{
	side_t side[SIDES];
	cases_t cases;
	bool routed; /* some rule has route="scscf" */
	audiences_t audiences;
	words_t all[DIMENSIONS]; /* every item, from BY_REGISTRATION on */
	differences_t found;
} diff_t;

void diff_find_audiences(diff_t *diff);

/* Adds the audience of a subscriber, unless the set has it. */
audience_t *diff_add_audience(
		const diff_t *diff, audiences_t *set, em_place_t subscriber);

void diff_callers(diff_t *diff);

void diff_sort_spellings(side_t *side);
void diff_dial(diff_t *diff, const caller_t *caller);

void diff_call(
		diff_t *diff, const caller_t *caller, em_str_t uri, const char *name);

void diff_register(diff_t *diff, const caller_t *caller);

/* print.c */
void diff_print(const diff_t *diff, bool all);
json_t *diff_json(const diff_t *diff);

/* group.c */
void differences_add(differences_t *all, difference_t difference);

/* Joins the differences that are alike in all but one dimension. */
void differences_merge(differences_t *all, dimension_t dimension);

/* By what is dialled, then by origin. */
void differences_sort(differences_t *all);

#endif
