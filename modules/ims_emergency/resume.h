/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Passing on a reply that another module has suspended in vain.
 *
 * ims_qos cancels its suspension of a reply when it cannot reach the PCRF. tm
 * then still holds back that reply, and every later one of the transaction. */
#ifndef EM_RESUME_H
#define EM_RESUME_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"

/* In tm's reply route, which runs under the transaction's lock. False if the
 * reply was never suspended, or still is. */
bool resume_reply(sip_msg_t *reply);

#endif
