/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "count.h"

#include <stddef.h>

#include "../../core/counters.h"

#define ONE(name, doc) {0},
#define DEFINITION(name, doc) \
	{&handles[COUNT_##name], #name, 0, NULL, NULL, doc},

static counter_handle_t handles[] = {RX_COUNTERS(ONE)};
static counter_def_t definitions[] = {RX_COUNTERS(DEFINITION){0}};

bool count_init(void)
{
	return counter_register_array("ims_emergency_rx", definitions) >= 0;
}

void count(counter_t counter, int change)
{
	counter_add(handles[counter], change);
}
