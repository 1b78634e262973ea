/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PCRF as a source of facts for ims_emergency: what scripts can call, and
 * the module's processes. */
#include "../../core/cfg/cfg_struct.h"
#include "../../core/kemi.h"
#include "../../core/pt.h"
#include "../../core/sr_module.h"
#include "count.h"
#include "diameter.h"
#include "request.h"
#include "session.h"

MODULE_VERSION

static int w_identify(sip_msg_t *msg, char *route, char *unused);
static int fixup_route(void **route, int number);
static int ki_identify(sip_msg_t *msg, str *function);
static int mod_init(void);
static int child_init(int rank);

static emergency_api_t api;
static settings_t settings = {.identity_timeout = 300,
		.answer_timeout = 5000,
		.retry_interval = 30000,
		.workers = 2};

/* clang-format off */
static cmd_export_t cmds[] = {
	{"emergency_rx_identify", w_identify, 1, fixup_route, NULL, REQUEST_ROUTE},
	{0}
};

static sr_kemi_t kemi_exports[] = {
	{str_init("ims_emergency_rx"), str_init("identify"), SR_KEMIP_BOOL,
			ki_identify, {SR_KEMIP_STR, SR_KEMIP_NONE}},
	{.func = NULL}
};

static param_export_t params[] = {
	{"realm", PARAM_STR, &settings.realm},
	{"identity_timeout", PARAM_INT, &settings.identity_timeout},
	{"answer_timeout", PARAM_INT, &settings.answer_timeout},
	{"retry_interval", PARAM_INT, &settings.retry_interval},
	{"refuse_wrong_imei", PARAM_INT, &settings.refuse_wrong_imei},
	{"workers", PARAM_INT, &settings.workers},
	{0}
};

struct module_exports exports = {
	.name = "ims_emergency_rx",
	.dlflags = DEFAULT_DLFLAGS,
	.cmds = cmds,
	.params = params,
	.init_mod_f = mod_init,
	.init_child_f = child_init
};
/* clang-format on */

static int w_identify(sip_msg_t *msg, char *route, char *unused)
{
	(void)unused;
	return is_route_type(REQUEST_ROUTE) && request_identify(msg, route) ? 1
																		: -1;
}

static int fixup_route(void **route, int number)
{
	(void)number;
	return request_can_resume(*route) ? 0 : -1;
}

static int ki_identify(sip_msg_t *msg, str *function)
{
	return w_identify(msg, function->s, NULL) > 0;
}

static bool is_between(const char *name, int value, int least, int most)
{
	if(value < least || value > most)
		LM_ERR("the parameter \"%s\" must be from %d to %d\n", name, least,
				most);
	return value >= least && value <= most;
}

static bool check_settings(void)
{
	if(!settings.realm.len) {
		LM_ERR("the parameter \"realm\" is not set\n");
		return false;
	}
	return is_between("identity_timeout", settings.identity_timeout, 10, 30000)
		   && is_between("answer_timeout", settings.answer_timeout,
				   settings.identity_timeout, 600000)
		   && is_between(
				   "retry_interval", settings.retry_interval, 1000, 86400000)
		   && is_between("workers", settings.workers, 1, 64);
}

static int mod_init(void)
{
	if(!emergency_load_api(&api)) {
		LM_ERR("the module ims_emergency must be loaded first\n");
		return -1;
	}
	if(!check_settings() || !count_init() || !session_init(&settings, &api)
			|| !diameter_init(&settings) || !request_init(&settings, &api)
			|| !api.watch(session_follow))
		return -1;
	api.offer_local_registration();
	register_procs(2 + settings.workers);
	cfg_register_child(2 + settings.workers);
	return 0;
}

static void sweep(void)
{
	sleep(1);
	session_sweep();
}

static bool spawn(char *name, void (*work)(void))
{
	int pid = fork_process(PROC_TIMER, name, 1);

	if(pid)
		return pid > 0;
	if(cfg_child_init() != 0)
		return false;
	for(;;) {
		cfg_update();
		work();
	}
}

/* Only the sender can be held up by cdp, and no call depends on it. */
static int child_init(int rank)
{
	if(rank != PROC_MAIN)
		return 0;
	for(int i = 0; i < settings.workers; i++)
		if(!spawn("ims_emergency_rx worker", request_work))
			return -1;
	return spawn("ims_emergency_rx sender", diameter_work)
						   && spawn("ims_emergency_rx timer", sweep)
				   ? 0
				   : -1;
}

int mod_register(char *path, int *dlflags, void *unused1, void *unused2)
{
	(void)path, (void)dlflags, (void)unused1, (void)unused2;
	return sr_kemi_modules_add(kemi_exports);
}
