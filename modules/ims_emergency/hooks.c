/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "hooks.h"

#include "../../core/action.h"
#include "../../core/kemi.h"
#include "../../core/route.h"

/* Kamailio reads no underscore before the colon of an event route's name, and
 * so takes the decision's for "emergency:decision". */
static char decision[] = "ims_emergency:decision";
static char *const names[HOOK_COUNT] = {"emergency:decision",
		"emergency:from-handset", "emergency:from-core",
		"emergency:is-registered", "emergency:is-private"};

static int routes[HOOK_COUNT];
static char *callback;

void hooks_init(char *kemi_callback)
{
	callback = kemi_callback;
	for(hook_t hook = 0; hook < HOOK_COUNT; hook++)
		routes[hook] = route_lookup(&event_rt, names[hook]);
	if(!hook_is_defined(HOOK_DECISION))
		routes[HOOK_DECISION] = route_lookup(&event_rt, decision);
}

bool hook_is_defined(hook_t hook)
{
	return routes[hook] > 0 && event_rt.rlist[routes[hook]];
}

/* In a context of its own, so that an `exit` ends only this route. */
bool hook_holds(hook_t hook, sip_msg_t *msg)
{
	struct run_act_ctx context;

	if(!hook_is_defined(hook))
		return false;
	init_run_actions_ctx(&context);
	return run_actions(&context, event_rt.rlist[routes[hook]], msg) > 0;
}

void hook_announce_decision(sip_msg_t *msg)
{
	sr_kemi_eng_t *engine = callback ? sr_kemi_eng_get() : NULL;

	if(engine)
		sr_kemi_route(engine, msg, EVENT_ROUTE,
				&(str){callback, (int)strlen(callback)},
				&(str)str_init(decision));
	else
		hook_holds(HOOK_DECISION, msg);
}
