/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's parameters. docs/rx.md describes them. */
#ifndef RX_SETTINGS_H
#define RX_SETTINGS_H

#include "../../core/str.h"

typedef struct settings
{
	str realm;
	int identity_timeout, answer_timeout, retry_interval; /* milliseconds */
	int refuse_wrong_imei;
	int workers;
} settings_t;

#endif
