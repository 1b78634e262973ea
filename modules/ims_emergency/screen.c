/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "screen.h"

#include "../../core/parser/contact/parse_contact.h"
#include "../../core/parser/parse_to.h"
#include "call.h"
#include "report.h"
#include "store.h"

static em_str_t text_of(const str *text)
{
	return text->s ? (em_str_t){text->s, (size_t)text->len} : em_str("");
}

static bool set_identity(stated_t *stated, em_str_t uri)
{
	uri = em_trim(uri);
	if(uri.len > 2 && uri.s[0] == '<' && uri.s[uri.len - 1] == '>')
		uri = (em_str_t){uri.s + 1, uri.len - 2};
	if(!em_is_sip_uri(uri))
		return false;
	memcpy(stated->identity, uri.s, uri.len);
	stated->identity[uri.len] = '\0';
	return true;
}

bool screen_set(sip_msg_t *msg, const str *key, const str *value)
{
	stated_t *stated = call_open_stated(msg);
	bool ok = em_equal(text_of(key), "identity")
					  ? set_identity(stated, text_of(value))
					  : em_facts_set(
							  &stated->facts, text_of(key), text_of(value));

	if(ok)
		call_changed(msg);
	else
		report_bad_fact(text_of(key), text_of(value));
	return ok;
}

/* The core has parsed To before any route runs. */
static bool is_initial(const sip_msg_t *msg)
{
	return !(msg->REQ_METHOD & (METHOD_ACK | METHOD_CANCEL | METHOD_REGISTER))
		   && !(msg->to && msg->to->parsed && get_to(msg)->tag_value.len);
}

static inline bool is_candidate(
		sip_msg_t *msg, const em_plan_t *plan, em_dialled_t *dialled)
{
	return em_is_listed(&plan->index, text_of(GET_RURI(msg)), dialled)
		   && is_initial(msg);
}

static void describe(
		sip_msg_t *msg, em_request_t *request, em_access_headers_t *headers)
{
	const stated_t *stated = call_stated(msg);
	bool websocket = msg->rcv.proto == PROTO_WS || msg->rcv.proto == PROTO_WSS;

	/* Past a broken header, those before it still count. */
	if(parse_headers(msg, HDR_EOH_F, 0) < 0)
		LM_DBG("not all headers could be read\n");
	headers->count = 0;
	for(const hdr_field_t *each = msg->headers; each; each = each->next)
		if(each->type == HDR_OTHER_T)
			em_access_collect(
					headers, text_of(&each->name), text_of(&each->body));
	*request =
			(em_request_t){.method = text_of(&msg->first_line.u.request.method),
					.uri = text_of(GET_RURI(msg)),
					.headers = headers,
					.access = websocket ? EM_WEBRTC : EM_ACCESS_UNKNOWN};
	if(stated)
		request->facts = stated->facts;
}

/* True for a new emergency: a script may ask twice, and that is one decision
 * unless the answer changes. Kept out of the path of ordinary requests. */
__attribute__((noinline)) static bool judge(sip_msg_t *msg,
		const em_plan_t *plan, em_dialled_t *dialled, verdict_t *verdict)
{
	em_access_headers_t headers;
	em_decision_t decision;
	em_request_t request;
	bool news;

	describe(msg, &request, &headers);
	em_decide_dialled(plan, &request, dialled, &decision);
	news = decision.action != EM_ORDINARY
		   && (decision.action != verdict->action
				   || strcmp(decision.urn, verdict->urn) != 0);
	verdict_of_request(verdict, plan, &decision);
	return news;
}

static void announce(sip_msg_t *msg, const verdict_t *verdict)
{
	report_verdict(msg, verdict);
	call_changed(msg);
}

bool screen_candidate(sip_msg_t *msg)
{
	em_dialled_t dialled;
	bool candidate = is_candidate(msg, store_acquire(), &dialled);

	store_release();
	return candidate;
}

bool screen_detect(sip_msg_t *msg)
{
	verdict_t *verdict;
	const em_plan_t *plan;
	em_dialled_t dialled;
	bool news = false;

	/* A REGISTER has a verdict of its own. */
	if(msg->REQ_METHOD == METHOD_REGISTER)
		return false;
	verdict = call_open_verdict(msg);
	if(verdict->routed)
		return true;
	plan = store_acquire();
	if(is_candidate(msg, plan, &dialled))
		news = judge(msg, plan, &dialled, verdict);
	else
		verdict_unlisted(verdict);
	store_release();
	if(news)
		announce(msg, verdict);
	return verdict->action != EM_ORDINARY;
}

static bool has_sos_contact(sip_msg_t *msg)
{
	if(parse_headers(msg, HDR_EOH_F, 0) < 0)
		return false;
	for(hdr_field_t *each = msg->contact; each; each = next_sibling_hdr(each)) {
		if(parse_contact(each) < 0)
			continue;
		for(const contact_t *contact =
						((contact_body_t *)each->parsed)->contacts;
				contact; contact = contact->next)
			if(em_has_sos_parameter(text_of(&contact->uri)))
				return true;
	}
	return false;
}

bool screen_detect_register(sip_msg_t *msg)
{
	em_register_decision_t decision;
	em_access_headers_t headers;
	em_request_t request;
	const em_plan_t *plan;
	verdict_t *verdict;
	em_action_t before;

	if(msg->REQ_METHOD != METHOD_REGISTER || !has_sos_contact(msg))
		return false;
	verdict = call_open_verdict(msg);
	before = verdict->action;
	describe(msg, &request, &headers);
	plan = store_acquire();
	em_decide_register(plan, &request, &decision);
	verdict_of_register(verdict, plan, &decision);
	store_release();
	if(verdict->action != before)
		announce(msg, verdict);
	return true;
}

bool screen_accept_register(sip_msg_t *msg)
{
	const verdict_t *verdict = call_verdict(msg);

	return verdict && verdict->action == EM_PROCEED
		   && verdict->kind == VERDICT_REGISTER;
}
