/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ecscf.h"

#include "../../core/data_lump.h"
#include "../../core/dset.h"
#include "../../core/timer_ticks.h"
#include "call.h"
#include "report.h"

static unsigned reply_ticks, progress_ticks;

bool ecscf_init(int reply_ms, int progress_ms)
{
	enum
	{
		LONGEST_MS = 180000
	};

	if(reply_ms < 0 || reply_ms > LONGEST_MS || progress_ms < 0
			|| progress_ms > LONGEST_MS) {
		LM_ERR("ecscf_timeout and progress_timeout must be 0 to %d ms\n",
				LONGEST_MS);
		return false;
	}
	reply_ticks = MS_TO_TICKS((ticks_t)reply_ms);
	progress_ticks = MS_TO_TICKS((ticks_t)progress_ms);
	return true;
}

/* Empties a Route header that the script has added, as a P-CSCF does for the
 * Service-Route. The lumps are this branch's own copy. */
static void blank_route(struct lump *lump)
{
	if(lump->op == LUMP_ADD && lump->u.value
			&& em_take(&(em_str_t){lump->u.value, (size_t)lump->len}, "route:"))
		lump->len = 0;
}

static void blank_added_routes(sip_msg_t *msg)
{
	for(struct lump *anchor = msg->add_rm; anchor; anchor = anchor->next) {
		blank_route(anchor);
		for(struct lump *each = anchor->before; each; each = each->before)
			blank_route(each);
		for(struct lump *each = anchor->after; each; each = each->after)
			blank_route(each);
	}
}

/* The handset's Resource-Priority goes too: only the plan's is trusted. */
static bool remove_headers(sip_msg_t *msg)
{
	bool ok = true;

	for(const hdr_field_t *each = msg->headers; each; each = each->next)
		if(each->type == HDR_ROUTE_T
				|| em_equal((em_str_t){each->name.s, (size_t)each->name.len},
						"resource-priority"))
			ok &= del_lump(msg, (int)(each->name.s - msg->buf), each->len, 0)
				  != NULL;
	return ok;
}

static bool add_headers(sip_msg_t *msg, const verdict_t *verdict)
{
	enum
	{
		SIZE = EM_SIP_URI_MAX + EM_PRIORITY_MAX + 40
	};
	struct lump *anchor =
			anchor_lump(msg, (int)(msg->unparsed - msg->buf), 0, 0);
	char *text = anchor ? pkg_malloc(SIZE) : NULL;
	int len;

	if(!text)
		return false;
	len = snprintf(
			text, SIZE, "Route: <%s>\r\n", verdict->ecscfs[verdict->ecscf]);
	if(verdict->resource_priority[0])
		len += snprintf(text + len, SIZE - len, "Resource-Priority: %s\r\n",
				verdict->resource_priority);
	if(insert_new_lump_before(anchor, text, len, 0))
		return true;
	pkg_free(text);
	return false;
}

/* A header added in a route would stay on every later branch, so each branch
 * gets its Route here, as tm builds it. */
static void start_branch(tm_cell_t *t, sip_msg_t *msg, verdict_t *verdict)
{
	const str *uri = GET_RURI(msg);

	if(verdict->ecscf == verdict->ecscf_count
			|| !em_equal((em_str_t){uri->s, (size_t)uri->len}, verdict->urn))
		return;
	blank_added_routes(msg);
	/* Even so the request reaches the E-CSCF, which is its next hop. */
	if(!remove_headers(msg) || !add_headers(msg, verdict))
		LM_ERR("out of memory: the Route to the E-CSCF is not as it should "
			   "be\n");
	if(!verdict->script_fr) {
		verdict->script_fr = t->fr_timeout;
		verdict->script_fr_inv = t->fr_inv_timeout;
	}
	t->fr_timeout = reply_ticks ? reply_ticks : verdict->script_fr;
	t->fr_inv_timeout =
			progress_ticks ? progress_ticks : verdict->script_fr_inv;
}

static void on_transaction_event(tm_cell_t *t, int type, struct tmcb_params *on)
{
	verdict_t *verdict = call_verdict(on->req);

	if(!verdict || !verdict->routed)
		return;
	if(type == TMCB_REQUEST_FWDED) {
		start_branch(t, on->req, verdict);
	} else if(verdict->script_fr && on->code > 100) {
		/* Once it rings, the emergency centre may take its time. */
		t->fr_timeout = verdict->script_fr;
		t->fr_inv_timeout = verdict->script_fr_inv;
	}
}

static bool aim(sip_msg_t *msg, verdict_t *verdict)
{
	char *ecscf = verdict->ecscfs[verdict->ecscf];

	clear_branches();
	reset_path_vector(msg);
	return set_dst_uri(msg, &(str){ecscf, (int)strlen(ecscf)}) == 0
		   && rewrite_uri(msg, &(str){verdict->urn, (int)strlen(verdict->urn)})
					  > 0;
}

bool ecscf_proceed(sip_msg_t *msg)
{
	verdict_t *verdict = call_verdict(msg);

	if(!verdict || verdict->action != EM_PROCEED
			|| verdict->ecscf == verdict->ecscf_count || call_is_cancelled()
			|| !call_keep(msg))
		return false;
	verdict = call_verdict(msg);
	if(!verdict->routed
			&& call_tm()->register_tmcb(msg, NULL,
					   TMCB_REQUEST_FWDED | TMCB_RESPONSE_IN | TMCB_ON_FAILURE,
					   on_transaction_event, NULL, NULL)
					   <= 0)
		return false;
	verdict->routed = true;
	return aim(msg, verdict);
}

bool ecscf_next(sip_msg_t *msg)
{
	verdict_t *verdict = call_verdict(msg);

	if(!verdict || !verdict->routed || call_is_cancelled())
		return false;
	if(verdict->ecscf + 1 >= verdict->ecscf_count) {
		verdict->ecscf = verdict->ecscf_count;
		return false;
	}
	report_failover(msg, verdict);
	verdict->ecscf++;
	return aim(msg, verdict);
}
