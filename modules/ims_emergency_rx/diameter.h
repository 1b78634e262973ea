/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Rx messages, through cdp. */
#ifndef RX_DIAMETER_H
#define RX_DIAMETER_H

#include "settings.h"

#include <stdbool.h>

bool diameter_init(const settings_t *settings);

/* One turn of the only process that sends requests. */
void diameter_work(void);

#endif
