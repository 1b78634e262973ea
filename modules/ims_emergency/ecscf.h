/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sending an emergency request on to the E-CSCFs, one after the other. */
#ifndef EM_ECSCF_H
#define EM_ECSCF_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"

/* How many milliseconds an E-CSCF has for any reply, and then for one above
 * 100. Where one is 0, tm's own timer applies. */
bool ecscf_init(int reply_ms, int progress_ms);

bool ecscf_proceed(sip_msg_t *msg);
bool ecscf_next(sip_msg_t *msg);

#endif
