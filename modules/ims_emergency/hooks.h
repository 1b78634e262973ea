/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The script's event routes: the one for a decision, and the conditions by
 * which a script answers the module's questions. A condition is a route so that
 * it runs only for the few requests where its answer matters. */
#ifndef EM_HOOKS_H
#define EM_HOOKS_H

#include <stdbool.h>

#include "../../core/parser/msg_parser.h"

typedef enum hook
{
	HOOK_DECISION,
	HOOK_FROM_HANDSET,
	HOOK_FROM_CORE,
	HOOK_IS_REGISTERED,
	HOOK_IS_PRIVATE,
	HOOK_COUNT
} hook_t;

/* `kemi_callback` is the function that stands for the decision's route in KEMI,
 * or NULL. */
void hooks_init(char *kemi_callback);

bool hook_is_defined(hook_t hook);

/* Whether the route is defined and returns a positive value. */
bool hook_holds(hook_t hook, sip_msg_t *msg);

void hook_announce_decision(sip_msg_t *msg);

#endif
