/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The 380 to an emergency request, and the 403 to an emergency REGISTER. */
#ifndef EM_REPLY_H
#define EM_REPLY_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"
#include "engine/base/text.h"

/* Binds sl. */
bool reply_init(void);

bool reply_reject(sip_msg_t *msg);
bool reply_reject_register(sip_msg_t *msg);

/* That 403, or the 420 where the plan asks for it. */
bool reply_refuse_register(sip_msg_t *msg);

/* reply_reject() from a callback of tm's. It needs no shared memory. */
struct cell;
void reply_reject_statelessly(const struct cell *t);

/* A reply without a body. Each of the `headers` ends in CRLF. */
bool reply_plain(sip_msg_t *msg, int code, char *phrase, em_str_t headers);

#endif
