/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "heap.h"

#include <errno.h>
#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

/* The names of the linker's --wrap. */
void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void *heap_malloc(size_t size) __asm__("__wrap_malloc");
void *heap_realloc(void *block, size_t size) __asm__("__wrap_realloc");
void *heap_calloc(size_t count, size_t size) __asm__("__wrap_calloc");

int install_hooks(void (*allocated)(const void *, size_t),
		void (*freed)(const void *)) __asm__("__sanitizer_install_malloc_and_"
											 "free_hooks");

outage_t outage;
size_t arena_block_size;
static size_t allocated;

static bool fails(pool_t pool)
{
	if(pool != outage.pool || (outage.struck && !outage.lasting))
		return false;
	if(outage.after > 0) {
		outage.after--;
		return false;
	}
	errno = ENOMEM;
	return outage.struck = true;
}

void *plan_pool_alloc(size_t size)
{
	return fails(PLAN_POOL) ? NULL : real_malloc(size);
}

void *heap_malloc(size_t size)
{
	return fails(HEAP_POOL) ? NULL : real_malloc(size);
}

void *heap_realloc(void *block, size_t size)
{
	return fails(HEAP_POOL) ? NULL : real_realloc(block, size);
}

void *heap_calloc(size_t count, size_t size)
{
	void *block = heap_malloc(count * size);

	return block ? memset(block, 0, count * size) : NULL;
}

static void *xml_realloc(void *block, size_t size)
{
	return fails(XML_POOL) ? NULL : real_realloc(block, size);
}

static void *xml_malloc(size_t size)
{
	return xml_realloc(NULL, size);
}

static char *xml_strdup(const char *text)
{
	return fails(XML_POOL) ? NULL : strdup(text);
}

void watch_xml_pool(void)
{
	xmlInitParser();
	xmlMemSetup(free, xml_malloc, xml_realloc, xml_strdup);
}

static void count(const void *block, size_t size)
{
	(void)block, (void)size;
	allocated++;
}

static void pass(const void *block)
{
	(void)block;
}

size_t allocations(void)
{
	static bool counting;

	if(!counting)
		counting = install_hooks(count, pass);
	return allocated;
}
