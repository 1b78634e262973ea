/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Time, and a way for one process to wake another without ever waiting. */
#ifndef RX_BELL_H
#define RX_BELL_H

#include <stdbool.h>
#include <stdint.h>

typedef int64_t millis_t;

typedef struct bell
{
	int ends[2];
} bell_t;

millis_t millis_now(void);

/* Before the processes fork. */
bool bell_init(bell_t *bell);
void bell_ring(const bell_t *bell);
void bell_wait(const bell_t *bell, millis_t most);

#endif
