/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency-plan diff: the calls that two plans treat differently. */
#include "diff.h"

#include <stdlib.h>

#include "tool/common/command.h"

enum
{
	GROUPS_SHOWN = 60,
	ITEMS_SHOWN = 12
};

static const option_t options[] = {
		{"all", NULL, "cut short no list of differences, numbers or origins"},
		{NULL, NULL, NULL}};

static const char *const dimensions[DIMENSIONS] = {
		"dialled", "origin", "registration", "access", "method"};

static void open_side(diff_t *diff, side_t *side)
{
	const em_plan_t *plan = side->plan;
	em_network_t *networks =
			pool_alloc(plan->network_count * sizeof(*networks));

	for(size_t i = 0; i < plan->network_count; i++) {
		networks[i] = plan->networks[i];
		networks[i].list = networks[i].list->country;
	}
	side->view[false] = side->view[true] = *plan;
	side->view[true].networks = networks;
	memcpy(side->bare, side->view, sizeof(side->bare));
	side->bare[false].whens = side->bare[true].whens = NULL;
	diff_sort_spellings(side);
	cases_add(&diff->cases, plan);
}

static void compare(diff_t *diff)
{
	for(int i = 0; i < SIDES; i++)
		open_side(diff, &diff->side[i]);
	diff->all[BY_REGISTRATION] =
			(words_t){(const char **)em_registration_names, REGISTRATIONS};
	diff->all[BY_ACCESS] = (words_t){(const char **)em_access_names, ACCESSES};
	diff->all[BY_METHOD] = diff->cases.methods;
	diff_callers(diff);
	differences_merge(&diff->found, BY_REGISTRATION);
	differences_merge(&diff->found, BY_ORIGIN);
	differences_merge(&diff->found, BY_DIALLED);
	differences_sort(&diff->found);
}

static em_str_t take_item(em_str_t *items)
{
	em_str_t item = {items->s, strcspn(items->s, ITEM_END FIELD_END)};

	*items = em_skip(*items, item.len + (item.len < items->len));
	return item;
}

static words_t split(const char *text)
{
	words_t words = {0};

	for(em_str_t items = em_str(text); items.len;)
		words_add(&words, pool_text(take_item(&items)));
	return words;
}

static void print_words(words_t words, bool all)
{
	size_t shown = all || words.count < ITEMS_SHOWN ? words.count : ITEMS_SHOWN;

	print_text(stdout, em_str(pool_join((words_t){words.word, shown}, ", ")));
	if(shown < words.count)
		printf(" and %zu more", words.count - shown);
}

/* Says what is left out where that is shorter, and nothing where none is. */
static void print_condition(const char *name, words_t words, words_t all)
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
	print_words(negated ? others : words, true);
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

static void print_differences(const diff_t *diff, bool all)
{
	size_t count = diff->found.count;
	size_t shown = all || count < GROUPS_SHOWN ? count : GROUPS_SHOWN;

	for(size_t i = 0; i < shown; i++) {
		const difference_t *each = &diff->found.each[i];

		if(i == 0 || each->items[BY_DIALLED] != each[-1].items[BY_DIALLED]) {
			print_words(split(each->items[BY_DIALLED]), all);
			putchar('\n');
		}
		fputs("  origin ", stdout);
		print_words(split(each->items[BY_ORIGIN]), all);
		for(int d = BY_REGISTRATION; d < DIMENSIONS; d++)
			print_condition(dimensions[d], split(each->items[d]), diff->all[d]);
		putchar('\n');
		print_change(em_str(each->change));
	}
	if(shown < count)
		printf("and %zu more differences; --all shows them\n", count - shown);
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

static json_t *differences_json(const differences_t *found)
{
	json_t *each = json_array();

	for(size_t i = 0; i < found->count; i++)
		json_array_append_new(each, difference_json(&found->each[i]));
	return json_pack("{sb so}", "same", !found->count, "differences", each);
}

static int run(const arguments_t *arguments)
{
	report_t report = command_report(arguments, arguments->operands[OLD]);
	diff_t *diff = pool_alloc(sizeof(*diff));

	for(int i = 0; i < SIDES; i++)
		diff->side[i].plan = command_load(&report, arguments->operands[i]);
	if(report_end(&report)) {
		compare(diff);
		if(report.json)
			report_result(&report, differences_json(&diff->found));
		else
			print_differences(diff, report.all);
	}
	for(int i = 0; i < SIDES; i++)
		em_plan_free(diff->side[i].plan);
	return report.errors ? EXIT_TROUBLE : diff->found.count > 0;
}

const command_t diff_command = {.name = "diff",
		.synopsis = "OLD NEW",
		.summary = "Lists the calls that two plans treat differently",
		.exit_status = "0 if there is none, 1 if there is one, 2 on trouble",
		.least = 2,
		.most = 2,
		.options = options,
		.run = run};
