/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is worth dialling as one kind of caller: every spelling in the lists
 * that set this caller apart from the wider kind. */
#include <stdlib.h>

#include "diff.h"
#include "engine/request/service.h"

/* The lists of an association, as ranges of ids. */
typedef struct ranges
{
	size_t count;
	struct range
	{
		unsigned first, end;
	} range[2 * EM_COUNTRY_CODES + 4];
} ranges_t;

typedef struct dialler
{
	diff_t *diff;
	const caller_t *caller;
	ranges_t wider[SIDES];
	void *mark; /* on what this caller has dialled */
} dialler_t;

static int compare_spellings(const void *left, const void *right)
{
	const em_spelling_t *a = *(const em_spelling_t *const *)left;
	const em_spelling_t *b = *(const em_spelling_t *const *)right;

	return a->list != b->list ? (int)a->list - (int)b->list
							  : strcmp(a->text, b->text);
}

void diff_sort_spellings(side_t *side)
{
	const em_index_t *index = &side->plan->index;

	side->spellings = pool_alloc(index->count * sizeof(em_spelling_t *));
	for(size_t i = 0; i < index->count; i++)
		side->spellings[i] = &index->spellings[i];
	qsort(side->spellings, index->count, sizeof(em_spelling_t *),
			compare_spellings);
}

/* The position of a list's first spelling that is not before `text`. */
static size_t seek(const side_t *side, unsigned list, const char *text)
{
	const em_spelling_t key = {.text = text, .list = list}, *wanted = &key;
	size_t low = 0, high = side->plan->index.count;

	while(low < high) {
		size_t middle = (low + high) / 2;

		if(compare_spellings(&side->spellings[middle], &wanted) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void add_range(ranges_t *ranges, unsigned first, unsigned end)
{
	ranges->range[ranges->count++] = (struct range){first, end};
}

/* The lists of a normal registration. */
static void find_ranges(
		const side_t *side, const caller_t *caller, ranges_t *ranges)
{
	const em_plan_t *plan = &side->bare[caller->no_partner];
	em_decision_t decision;

	em_decide(plan, &caller->request, &decision);
	ranges->count = 0;
	for(size_t i = 0; i < decision.association.count; i++) {
		const em_tier_t *tier = &decision.association.tier[i];
		const em_list_t *list = tier->list;

		if(tier->all && !caller->near_only)
			add_range(ranges, 0, plan->list_count);
		if(list && em_is_partner(list))
			add_range(ranges, list->id, list->id + 1);
		for(const em_countries_t *each = list ? &list->alone : tier->countries;
				each; each = each->next) {
			add_range(ranges, each->country->id, each->country->id + 1);
			if(tier->with_partners)
				add_range(ranges, each->country->id + 1, each->country->end);
		}
	}
}

static bool covers(const ranges_t *ranges, struct range inner)
{
	for(size_t i = 0; i < ranges->count; i++)
		if(ranges->range[i].first <= inner.first
				&& inner.end <= ranges->range[i].end)
			return true;
	return false;
}

static bool is_listed(const diff_t *diff, const em_identifier_t *number)
{
	em_hits_t hits = {0};

	for(int i = 0; i < SIDES; i++) {
		em_index_find(&diff->side[i].plan->index, number, &hits);
		if(em_plan_ordinary(diff->side[i].plan, number->text))
			return true;
	}
	return hits.count > 0;
}

/* The two plans have most spellings in common. */
static void dial_once(const dialler_t *dialler, em_str_t uri, const char *name)
{
	void **mark = pool_note(pool_text(uri));

	if(*mark != dialler->mark)
		diff_call(dialler->diff, dialler->caller, uri, name);
	*mark = dialler->mark;
}

/* A prefix is dialled at each of its lengths, with keys that make it no other
 * listed number. These are shown as x. */
static void dial_lengths(const dialler_t *dialler, const em_spelling_t *prefix)
{
	em_identifier_t number = {.len = prefix->len}, name = {0};

	memcpy(number.text, prefix->text, prefix->len);
	memcpy(name.text, prefix->text, prefix->len);
	while(number.len < prefix->longest) {
		const char *key = "#*9876543210";
		size_t at = number.len++;

		do
			number.text[at] = *key++;
		while(*key && is_listed(dialler->diff, &number));
		name.text[at] = 'x';
		dial_once(dialler, (em_str_t){number.text, number.len}, name.text);
	}
}

static void dial(const dialler_t *dialler, const em_spelling_t *spelling)
{
	char uri[CASE_URI_MAX];

	if(spelling->longest)
		dial_lengths(dialler, spelling);
	else
		dial_once(dialler, case_uri(spelling->entry->kind, spelling->text, uri),
				uri);
}

/* A prefix, a URN or an <except> also bears on what the wider caller's lists
 * have under it. */
static void dial_under(const dialler_t *dialler, const char *start)
{
	for(int i = 0; i < SIDES; i++) {
		const side_t *side = &dialler->diff->side[i];

		for(size_t r = 0; r < dialler->wider[i].count; r++) {
			unsigned list = dialler->wider[i].range[r].first;

			for(size_t at = seek(side, list, start);
					at < side->plan->index.count
					&& side->spellings[at]->list == list
					&& strncmp(side->spellings[at]->text, start, strlen(start))
							   == 0;
					at++)
				dial(dialler, side->spellings[at]);
		}
	}
}

/* The ways to dial a country's number. */
static words_t spell(const em_list_t *country, const char *text)
{
	words_t spellings = {0};

	words_add(&spellings, text);
	if(country->calling_code)
		words_add(&spellings, pool_format("%s%s", country->calling_code, text));
	for(size_t p = 0; p < country->dial_prefix_count; p++)
		words_add(&spellings,
				pool_format("%s%s", country->dial_prefixes[p], text));
	return spellings;
}

/* An <ordinary> may be one number of those that a prefix takes. */
static void dial_ordinaries(const dialler_t *dialler, const em_plan_t *plan)
{
	for(size_t i = 0; i < plan->ordinary.entry_count; i++) {
		words_t each = spell(plan->own_country, plan->ordinary.entries[i].text);

		for(size_t s = 0; s < each.count; s++)
			dial_once(dialler, em_str(each.word[s]), each.word[s]);
	}
}

static void dial_excepts(const dialler_t *dialler, const em_list_t *list)
{
	for(size_t i = 0; i < list->entry_count; i++) {
		words_t each = {0};

		if(list->entries[i].except)
			each = spell(list->country, list->entries[i].text);
		for(size_t s = 0; s < each.count; s++)
			dial_under(dialler, each.word[s]);
	}
}

static void dial_range(
		const dialler_t *dialler, const side_t *side, struct range range)
{
	size_t end = seek(side, range.end, "");

	for(size_t at = seek(side, range.first, ""); at < end; at++) {
		const em_spelling_t *spelling = side->spellings[at];

		dial(dialler, spelling);
		if(spelling->longest || spelling->entry->kind == EM_URN)
			dial_under(dialler, spelling->text);
	}
	for(unsigned id = range.first; id < range.end; id++)
		dial_excepts(dialler, side->plan->lists[id]);
}

void diff_dial(diff_t *diff, const caller_t *caller)
{
	dialler_t dialler = {.diff = diff, .caller = caller, .mark = pool_alloc(1)};
	ranges_t own;

	for(const char *const *urn = em_standard_urns; *urn; urn++)
		dial_once(&dialler, em_str(*urn), *urn);
	diff_register(diff, caller);
	for(int i = 0; caller->wider && i < SIDES; i++)
		find_ranges(&diff->side[i], caller->wider, &dialler.wider[i]);
	for(int i = 0; i < SIDES; i++) {
		find_ranges(&diff->side[i], caller, &own);
		for(size_t r = 0; r < own.count; r++)
			if(!covers(&dialler.wider[i], own.range[r]))
				dial_range(&dialler, &diff->side[i], own.range[r]);
		/* Without a registration, every list counts from anywhere. */
		if(!caller->wider && !caller->near_only) {
			dial_range(&dialler, &diff->side[i],
					(struct range){0, diff->side[i].plan->list_count});
			dial_ordinaries(&dialler, diff->side[i].plan);
		}
	}
}
