/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The plan in shared memory: read without a lock, swapped whole. */
#ifndef EM_STORE_H
#define EM_STORE_H

#include <time.h>

#include "engine/plan/plan.h"

typedef struct store_status
{
	time_t loaded_at;
	unsigned load_ms;
	/* Of the last reload; empty if that succeeded. */
	char last_error[EM_ERROR_TEXT_MAX];
} store_status_t;

/* Loads the first plan. `path` must stay valid. */
bool store_init(const char *path);

/* Once the number of processes is known, and before they fork. */
bool store_init_readers(void);

void store_destroy(void);

/* The plan stays valid until store_release(). A reload waits for that, so copy
 * what is needed and let go. Not nested. */
const em_plan_t *store_acquire(void);
void store_release(void);

/* On failure the old plan stays, and `status` says why. */
bool store_reload(store_status_t *status);

/* As store_acquire(), with the status that belongs to that plan. */
const em_plan_t *store_acquire_status(store_status_t *status);

#endif
