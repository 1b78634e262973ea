/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The differences for people and as JSON: a summary, and then each one. */
#include <stdlib.h>

#include "diff.h"
#include "engine/request/service.h"
#include "tool/common/report.h"

enum
{
	DETAILS_MAX = 8,  /* differences that are shown without --all */
	SAMPLE_WIDTH = 56 /* columns, past which a list is cut short */
};

static const char *const dimensions[DIMENSIONS] = {
		"dialled", "origin", "registration", "access", "method", "subscriber"};

/* The differences with one kind of change, taken together. */
typedef struct total
{
	const char *change;
	size_t count;
	words_t items[DIMENSIONS];
} total_t;

typedef struct totals
{
	total_t *each;
	size_t count;
} totals_t;

static em_str_t take_item(em_str_t *items)
{
	em_str_t item = {items->s, strcspn(items->s, ITEM_END FIELD_END)};

	*items = em_skip(*items, item.len + (item.len < items->len));
	return item;
}

/* Classes of calls come first; roamers and numbers with a '+' come last. */
static int compare_items(const void *left, const void *right)
{
	const char *item[] = {
			*(const char *const *)left, *(const char *const *)right};
	size_t rank[2];

	for(int i = 0; i < 2; i++)
		rank[i] = strlen(item[i])
				  + (strstr(item[i], "roamer ") || strpbrk(item[i], "+:") ? 2000
						  : *item[i] >= 'a'								  ? 0
											: 1000);
	return rank[0] != rank[1] ? (int)rank[0] - (int)rank[1]
							  : strcmp(item[0], item[1]);
}

static void add_items(words_t *words, const char *items)
{
	for(em_str_t rest = em_str(items); rest.len;)
		words_add(words, pool_text(take_item(&rest)));
}

static words_t split(const char *items)
{
	words_t words = {0};

	add_items(&words, items);
	return words;
}

/* A short sample should show the classes of calls, and the numbers at home. */
static void put_own_first(const em_plan_t *plan, words_t dialled)
{
	for(size_t i = 0, own = 0; i < dialled.count; i++) {
		const char *item = dialled.word[i];

		if(!em_list_find(plan->own_country, item)
				&& !em_plan_ordinary(plan, item) && !strchr(item, ' '))
			continue;
		memmove(dialled.word + own + 1, dialled.word + own,
				(i - own) * sizeof(item));
		dialled.word[own++] = item;
	}
}

/* What matters most comes first in a summary. */
static const char *const verdicts[] = {"no longer an emergency",
		"newly an emergency", "rejected, no longer forwarded",
		"forwarded, no longer rejected"};

/* A change of action says it all. Any other goes by the names of its fields. */
static const char *name_change(const char *change)
{
	words_t names = {0};

	for(em_str_t rest = em_str(change); rest.len;) {
		em_str_t name = take_item(&rest), was = take_item(&rest),
				 now = take_item(&rest);

		if(em_equal(name, "action")
				&& strstr(change, ITEM_END EM_SERVICE_TREE "test.")
				&& (em_equal(now, "none") || em_equal(was, "none")))
			return pool_format("%s a test call",
					em_equal(now, "none") ? "no longer" : "newly");
		if(em_equal(name, "action"))
			return verdicts[em_equal(now, "none")	  ? 0
							: em_equal(was, "none")	  ? 1
							: em_equal(now, "reject") ? 2
													  : 3];
		if(em_equal(name, "register"))
			return pool_format("now %s", em_equal(now, "proceed") ? "forwarded"
										 : em_equal(now, "reject")
												 ? "refused with 403"
												 : "refused with 420");
		words_add(&names, pool_text(name));
	}
	return pool_format("change of %s", pool_join(names, ", "));
}

static total_t *total_for(totals_t *totals, const char *change)
{
	for(size_t i = 0; i < totals->count; i++)
		if(totals->each[i].change == change)
			return &totals->each[i];
	totals->each = pool_grow(totals->each, totals->count, sizeof(total_t));
	totals->each[totals->count] = (total_t){.change = change};
	return &totals->each[totals->count++];
}

static bool are_roamers(words_t origins)
{
	for(size_t i = 0; i < origins.count; i++)
		if(!strstr(origins.word[i], "roamer from "))
			return false;
	return true;
}

static totals_t sum_up(const diff_t *diff)
{
	const differences_t *found = &diff->found;
	totals_t all = {0}, kept = {0};

	for(size_t i = 0; i < EM_COUNT(verdicts); i++)
		total_for(&all, verdicts[i]);
	for(size_t i = 0; i < found->count; i++) {
		const char *change = name_change(found->each[i].change);
		total_t *total;

		/* Their many numbers would hide those of everyone else. */
		if(are_roamers(split(found->each[i].items[BY_ORIGIN])))
			change = pool_format("for roamers only, %s", change);
		total = total_for(&all, change);
		total->count++;
		for(int d = 0; d < DIMENSIONS; d++)
			add_items(&total->items[d], found->each[i].items[d]);
	}
	for(total_t *total = all.each; total < all.each + all.count; total++) {
		for(int d = 0; total->count && d < DIMENSIONS; d++) {
			words_t *items = &total->items[d];

			words_sort(items);
			if(d < BY_REGISTRATION)
				qsort(items->word, items->count, sizeof(char *), compare_items);
		}
		put_own_first(diff->side[NEW].plan, total->items[BY_DIALLED]);
		if(total->count)
			*total_for(&kept, total->change) = *total;
	}
	return kept;
}

static void print_words(words_t words, bool all)
{
	size_t shown = 0, width = 0;

	while(shown < words.count && (all || width < SAMPLE_WIDTH))
		width += strlen(words.word[shown++]) + 2;
	print_text(stdout, em_str(pool_join((words_t){words.word, shown}, ", ")));
	if(shown < words.count)
		printf(" and %zu more", words.count - shown);
}

/* Says what is left out where that is shorter, and nothing where none is. */
static void print_condition(
		const char *name, words_t words, words_t all, bool whole)
{
	words_t others = {0};
	bool negated;

	for(size_t i = 0; i < all.count; i++) {
		size_t at = 0;

		while(at < words.count && strcmp(words.word[at], all.word[i]) != 0)
			at++;
		if(at == words.count)
			words_add(&others, all.word[i]);
	}
	if(others.count == 0 || words.count == 0)
		return;
	negated = strcmp(words.word[0], OTHER_METHOD) == 0
			  || (others.count + 1 < words.count
					  && strcmp(others.word[0], OTHER_METHOD) != 0);
	printf("; %s %s", name, negated ? "not " : "");
	print_words(negated ? others : words, whole);
}

static void print_change(em_str_t change)
{
	for(const char *lead = "    "; change.len; lead = "; ") {
		fputs(lead, stdout);
		print_text(stdout, take_item(&change));
		for(int side = 0; side < SIDES; side++) {
			em_str_t value = take_item(&change);

			fputs(side == OLD ? ": " : " -> ", stdout);
			print_text(stdout, value.len ? value : em_str("(none)"));
		}
	}
	putchar('\n');
}

static void print_callers(
		const diff_t *diff, const words_t items[DIMENSIONS], bool whole)
{
	fputs("  origin ", stdout);
	print_words(items[BY_ORIGIN], whole);
	for(int d = BY_REGISTRATION; d < DIMENSIONS; d++)
		/* That an emergency REGISTER is one needs no saying. */
		if(strcmp(items[BY_METHOD].word[0], "REGISTER") != 0 || d == BY_ACCESS
				|| d == BY_SUBSCRIBER)
			print_condition(dimensions[d], items[d], diff->all[d], whole);
	putchar('\n');
}

static void print_details(const diff_t *diff, bool whole)
{
	for(size_t i = 0; i < diff->found.count; i++) {
		const difference_t *each = &diff->found.each[i];
		words_t items[DIMENSIONS];

		for(int d = 0; d < DIMENSIONS; d++)
			items[d] = split(each->items[d]);
		if(i == 0 || each->items[BY_DIALLED] != each[-1].items[BY_DIALLED]) {
			print_words(items[BY_DIALLED], whole);
			putchar('\n');
		}
		print_callers(diff, items, whole);
		print_change(em_str(each->change));
	}
}

void diff_print(const diff_t *diff, bool all)
{
	totals_t totals = sum_up(diff);
	size_t count = diff->found.count;

	for(size_t i = 0; i < totals.count; i++) {
		printf("%s: ", totals.each[i].change);
		print_words(totals.each[i].items[BY_DIALLED], false);
		putchar('\n');
		print_callers(diff, totals.each[i].items, false);
	}
	if(count > DETAILS_MAX && !all) {
		printf("\n%zu differences in detail; --all shows them\n", count);
	} else if(count) {
		puts("\nIn detail:");
		print_details(diff, all);
	}
}

static json_t *difference_json(const difference_t *difference)
{
	json_t *object = json_object(), *changes = json_object();

	for(int d = 0; d < DIMENSIONS; d++)
		json_object_set_new(
				object, dimensions[d], json_words(split(difference->items[d])));
	for(em_str_t change = em_str(difference->change); change.len;) {
		const char *name = pool_text(take_item(&change));
		const char *old = pool_text(take_item(&change));
		const char *new = pool_text(take_item(&change));

		json_object_set_new(changes, name,
				json_pack("{ss? ss?}", "old", *old ? old : NULL, "new",
						*new ? new : NULL));
	}
	json_object_set_new(object, "changes", changes);
	return object;
}

json_t *diff_json(const diff_t *diff)
{
	json_t *summary = json_array(), *each = json_array();
	totals_t totals = sum_up(diff);

	for(size_t i = 0; i < totals.count; i++) {
		json_t *total = json_pack("{ss}", "change", totals.each[i].change);

		for(int d = 0; d < DIMENSIONS; d++)
			json_object_set_new(
					total, dimensions[d], json_words(totals.each[i].items[d]));
		json_array_append_new(summary, total);
	}
	for(size_t i = 0; i < diff->found.count; i++)
		json_array_append_new(each, difference_json(&diff->found.each[i]));
	return json_pack("{sb so so}", "same", !diff->found.count, "summary",
			summary, "differences", each);
}
