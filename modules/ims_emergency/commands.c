/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "commands.h"

#include "../../core/config.h"
#include "health.h"
#include "overload.h"
#include "report.h"
#include "store.h"
#include "verdict.h"

void command_status(rpc_t *rpc, void *context)
{
	store_status_t status;
	const em_plan_t *plan = store_acquire_status(&status);
	char loaded_at[sizeof("2000-01-01T00:00:00Z")];
	struct tm utc;
	void *reply;
	bool ok;

	strftime(loaded_at, sizeof(loaded_at), "%Y-%m-%dT%H:%M:%SZ",
			gmtime_r(&status.loaded_at, &utc));
	ok = rpc->add(context, "{", &reply) >= 0
		 && rpc->struct_add(reply, "ssssddddddds", "path", plan->path,
					"catalogue", em_str(plan->catalogue_path).s, "digest",
					plan->digest, "loaded_at", loaded_at, "load_ms",
					(int)status.load_ms, "countries", (int)plan->country_count,
					"partners", (int)(plan->list_count - plan->country_count),
					"networks", (int)plan->network_count, "entries",
					(int)plan->entry_count, "expects", (int)plan->expect_count,
					"bytes", (int)plan->arena.size, "last_error",
					status.last_error)
					>= 0;
	store_release();
	if(!ok || !health_describe(rpc, reply))
		rpc->fault(context, 500, "out of memory");
	else
		overload_status(rpc, reply);
}

void command_reload(rpc_t *rpc, void *context)
{
	store_status_t status;
	bool ok = store_reload(&status);

	report_reload(ok);
	if(ok)
		command_status(rpc, context);
	else
		rpc->fault(context, 500, "%s", status.last_error);
}

/* The next argument, or `absent`. kamcmd sends 112 as a number. */
static em_str_t argument(rpc_t *rpc, void *context, const char *absent)
{
	str text = STR_NULL;

	return rpc->scan(context, "*.S", &text) == 1 && text.len > 0
				   ? (em_str_t){text.s, (size_t)text.len}
				   : em_str(absent);
}

/* NULL, or what is wrong with the arguments. Each is used before the next is
 * read, because a converted number lives in a static buffer. */
static const char *read_check(rpc_t *rpc, void *context, em_request_t *request,
		char uri[MAX_URI_SIZE])
{
	em_str_t text = argument(rpc, context, "");
	int access;

	if(text.len == 0 || text.len > MAX_URI_SIZE)
		return "expected URI [ORIGIN [ACCESS [REGISTRATION]]]";
	request->uri = (em_str_t){memcpy(uri, text.s, text.len), text.len};
	text = argument(rpc, context, "unknown");
	if(!em_equal(text, "unknown")
			&& !em_facts_set(&request->facts, em_str("origin"), text))
		return "bad ORIGIN: expected a PLMN such as 208-01, a country such as "
			   "FR, or unknown";
	access = em_name_index(argument(rpc, context, "unknown"), em_access_names);
	if(access < 0)
		return "bad ACCESS: expected geran, utran, eutran, nr, wlan, fixed, "
			   "webrtc or unknown";
	request->access = access;
	if(!em_facts_set(&request->facts, em_str("registration"),
			   argument(rpc, context, "normal")))
		return "bad REGISTRATION: expected normal, emergency or none";
	return NULL;
}

void command_check(rpc_t *rpc, void *context)
{
	em_request_t request = {.method = em_str("INVITE")};
	char uri[MAX_URI_SIZE];
	const char *fault = read_check(rpc, context, &request, uri);
	const em_plan_t *plan;
	em_decision_t decision;
	verdict_t verdict;
	void *reply;

	if(fault) {
		rpc->fault(context, 400, "%s", fault);
		return;
	}
	plan = store_acquire();
	em_decide(plan, &request, &decision);
	verdict_of_request(&verdict, plan, &decision);
	store_release();
	if(rpc->add(context, "{", &reply) < 0)
		return;
	for(verdict_key_t key = 0; key < KEY_COUNT; key++)
		rpc->struct_add(reply, "s", verdict_key_names[key],
				verdict_value(&verdict, key));
	rpc->struct_add(reply, "s", "digest", verdict.digest);
}
