/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The 380 to an emergency request, and the 403 to an emergency REGISTER. */
#ifndef EM_REPLY_H
#define EM_REPLY_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"

/* Binds sl. */
bool reply_init(void);

bool reply_reject(sip_msg_t *msg);
bool reply_reject_register(sip_msg_t *msg);

#endif
