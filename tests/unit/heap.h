/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes the engine's allocations fail, and counts everyone's. */
#ifndef UNIT_HEAP_H
#define UNIT_HEAP_H

#include <stdbool.h>
#include <stddef.h>

typedef enum pool
{
	NO_POOL,
	PLAN_POOL, /* the allocator that a plan is loaded with */
	HEAP_POOL, /* the engine's own malloc() and its kin */
	XML_POOL
} pool_t;

typedef struct outage
{
	pool_t pool;
	size_t after; /* so many of its allocations still succeed */
	bool lasting; /* else only one fails */
	bool struck;
} outage_t;

extern outage_t outage;

/* What unit.mk gives arena.c as its block size: 0 unless a test sets it.
 */
extern size_t arena_block_size;

void *plan_pool_alloc(size_t size);
void watch_xml_pool(void);

/* Of the whole process since the first call, the C library's included. */
size_t allocations(void);

#endif
