/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SIP requests that wait for the PCRF: an emergency request without a
 * registration, and an emergency REGISTER that this P-CSCF answers itself. */
#ifndef RX_REQUEST_H
#define RX_REQUEST_H

#include "../ims_emergency/api.h"
#include "settings.h"

bool request_init(const settings_t *settings, const emergency_api_t *api);

/* Whether a request can go on in a route or KEMI function of that name. */
bool request_can_resume(const char *route);

/* True if the request is taken care of, and the script must stop. */
bool request_identify(sip_msg_t *msg, const char *route);

/* One turn of a process that lets requests go on. */
void request_work(void);

#endif
