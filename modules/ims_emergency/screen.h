/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a SIP request to its verdict. Nothing here changes the request. */
#ifndef EM_SCREEN_H
#define EM_SCREEN_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"

bool screen_set(sip_msg_t *msg, const str *key, const str *value);
bool screen_candidate(sip_msg_t *msg);
bool screen_detect(sip_msg_t *msg);
bool screen_detect_register(sip_msg_t *msg);
bool screen_accept_register(sip_msg_t *msg);

#endif
