/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

#include "diff.h"

void differences_add(differences_t *all, difference_t difference)
{
	all->each = pool_grow(all->each, all->count, sizeof(difference));
	all->each[all->count++] = difference;
}

static int compare_texts(const char *a, const char *b)
{
	return a == b ? 0 : strcmp(a, b);
}

/* All but the first dimension. */
static int compare_rest(const difference_t *a, const difference_t *b)
{
	int order = compare_texts(a->change, b->change);

	for(int i = 1; i < DIMENSIONS && !order; i++)
		order = compare_texts(a->items[i], b->items[i]);
	return order;
}

/* Numbers come before their longer spellings with a calling code. */
static int compare(const void *left, const void *right)
{
	const difference_t *a = left, *b = right;
	int order = compare_rest(a, b);

	order = order ? order : (*a->items[0] == '+') - (*b->items[0] == '+');
	return order ? order : compare_texts(a->items[0], b->items[0]);
}

static void swap_with_first(differences_t *all, dimension_t dimension)
{
	for(size_t i = 0; i < all->count; i++) {
		const char **items = all->each[i].items, *first = items[0];

		items[0] = items[dimension];
		items[dimension] = first;
	}
}

void differences_merge(differences_t *all, dimension_t dimension)
{
	difference_t *each = all->each;
	words_t items;
	size_t count = 0;

	if(all->count < 2)
		return;
	items.word = pool_alloc(all->count * sizeof(char *));
	swap_with_first(all, dimension);
	qsort(each, all->count, sizeof(*each), compare);
	for(size_t i = 0, end; i < all->count; i = end) {
		items.count = 0;
		for(end = i; end < all->count && !compare_rest(&each[i], &each[end]);
				end++)
			if(end == i || each[end].items[0] != each[end - 1].items[0])
				items.word[items.count++] = each[end].items[0];
		each[count] = each[i];
		if(items.count > 1)
			each[count].items[0] = pool_join(items, ITEM_END);
		count++;
	}
	all->count = count;
	swap_with_first(all, dimension);
}

static int compare_in_order(const void *left, const void *right)
{
	const difference_t *a = left, *b = right;
	/* What holds for "any" call comes before single numbers. */
	int order = em_is_letter(*b->items[0]) - em_is_letter(*a->items[0]);

	order = order ? order : (*a->items[0] == '+') - (*b->items[0] == '+');
	for(int i = 0; i < DIMENSIONS && !order; i++)
		order = compare_texts(a->items[i], b->items[i]);
	return order ? order : compare_texts(a->change, b->change);
}

void differences_sort(differences_t *all)
{
	if(all->count)
		qsort(all->each, all->count, sizeof(difference_t), compare_in_order);
}
