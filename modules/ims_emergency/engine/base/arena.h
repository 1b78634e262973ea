/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Memory that is taken piece by piece and given back all at once. */
#ifndef EM_ARENA_H
#define EM_ARENA_H

#include "text.h"

/* Where an arena gets its blocks: the heap, or Kamailio's shared memory. */
typedef struct em_allocator
{
	void *(*alloc)(size_t size);
	void (*free)(void *block);
} em_allocator_t;

extern const em_allocator_t em_heap;

typedef struct em_arena
{
	const em_allocator_t *allocator;
	struct em_block *blocks;
	char *next;
	size_t left;
	size_t size; /* of all blocks */
} em_arena_t;

/* Zeroed and aligned for pointers. NULL when memory has run out. */
void *em_arena_alloc(em_arena_t *arena, size_t size);

/* The arena may itself lie in one of its blocks. */
void em_arena_free(const em_arena_t *arena);

#endif
