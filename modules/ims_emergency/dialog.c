/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of a Call-ID and a handset's tag stand under one key, one for each
 * remote tag, since a request may fork. */
#include "dialog.h"

#include "course.h"
#include "header.h"
#include "sender.h"
#include "table.h"

enum
{
	DLG_REMOTE_TAG, /* empty while a subscription awaits its first NOTIFY */
	DLG_ID_FIELDS,
	DLG_STATE = DLG_ID_FIELDS,
	DLG_NAMES, /* the handset's */
	DLG_ROUTE = DLG_NAMES + SENDER_NAMES,
	DLG_TARGET,
	DLG_IS_EMERGENCY, /* not empty if it is */
	DLG_PRIORITY
};

typedef enum state
{
	EARLY,
	CALL,
	SUBSCRIPTION,
	ENDED
} state_t;

static const char *const state_names[] = {
		"early", "call", "subscription", "ended", NULL};

/* How many seconds a row lasts after the dialog was last heard of. */
enum
{
	EARLY_SECONDS = 600,
	CALL_SECONDS = 24 * 3600,
	SUBSCRIPTION_SECONDS = 3600, /* where no Expires tells */
	LINGER_SECONDS = 32			 /* 64*T1, for what is still on its way */
};

static state_t state_of(const em_row_t *row)
{
	int state = em_name_index(row->field[DLG_STATE], state_names);

	return state < 0 ? ENDED : (state_t)state;
}

typedef struct found
{
	digest_t key;
	table_item_t item;
	bool exists;
	em_row_t row;
} found_t;

/* A subscription that awaits its NOTIFY is found for any remote tag. */
static void find(const sip_msg_t *msg, em_str_t handset_tag,
		em_str_t remote_tag, found_t *found)
{
	em_row_t each;

	found->key = digest_of(
			msg->callid ? em_trim(text_of(&msg->callid->body)) : em_str(""),
			handset_tag);
	found->item = table_get(em_str(found->key.text));
	found->exists = false;
	for(table_item_t rest = found->item; table_next(&rest, &each);)
		if(em_same(each.field[DLG_REMOTE_TAG], remote_tag)
				|| (!found->exists && !each.field[DLG_REMOTE_TAG].len)) {
			found->row = each;
			found->exists = true;
		}
}

static void put(found_t *found, state_t state, unsigned seconds)
{
	found->row.field[DLG_STATE] = em_str(state_names[state]);
	found->row.expires = (uint64_t)time(NULL) + seconds;
	table_put(em_str(found->key.text), &found->row, DLG_ID_FIELDS);
}

static void end_early_ones(found_t *found, const em_row_t *but)
{
	em_row_t each;

	for(table_item_t rest = found->item; table_next(&rest, &each);)
		if(state_of(&each) == EARLY
				&& !(but && em_row_matches(&each, but, DLG_ID_FIELDS))) {
			each.expires = 0;
			table_put(em_str(found->key.text), &each, DLG_ID_FIELDS);
		}
}

static void describe(em_row_t *row, sip_msg_t *msg, sender_t *handset)
{
	const verdict_t *verdict = call_verdict(msg);

	*row = (em_row_t){0};
	if(msg->first_line.type == SIP_REQUEST)
		sender_of(msg, handset);
	else
		sender_by_address(msg, handset);
	memcpy(&row->field[DLG_NAMES], handset->name, sizeof(handset->name));
	if(verdict && verdict->action == EM_PROCEED) {
		row->field[DLG_IS_EMERGENCY] = em_str("emergency");
		row->field[DLG_PRIORITY] = em_str(verdict->resource_priority);
	}
}

/* A reply that is about to be passed on. */
typedef struct event
{
	tm_cell_t *t;
	sip_msg_t *request, *reply;
	int code, branch;
	bool from_handset; /* the request is */
	em_str_t remote_tag;
} event_t;

static bool ends_subscription(sip_msg_t *request)
{
	em_str_t state = header_body(request, "subscription-state");

	return request->REQ_METHOD == METHOD_NOTIFY
		   && em_take(&state, "terminated");
}

/* RFC 3261 12.2.1.2 and 15.1; RFC 6665 4.4.1 */
static bool ends_dialog(const event_t *event, state_t state)
{
	int method = event->request->REQ_METHOD, code = event->code;

	if(method == METHOD_BYE)
		return code >= 200 && code != 401 && code != 407;
	return state == SUBSCRIPTION && code >= 200
		   && (code == 481 || ends_subscription(event->request));
}

static void keep_alive(const event_t *event, found_t *found, state_t state)
{
	unsigned seconds = state == CALL ? CALL_SECONDS : EARLY_SECONDS;

	if(state == SUBSCRIPTION) {
		uint64_t now = (uint64_t)time(NULL);

		seconds = found->row.expires > now
						  ? (unsigned)(found->row.expires - now)
						  : SUBSCRIPTION_SECONDS;
		if(event->request->REQ_METHOD & (METHOD_SUBSCRIBE | METHOD_REFER))
			seconds = header_seconds(header_body(event->reply, "expires"),
							  SUBSCRIPTION_SECONDS)
					  + LINGER_SECONDS;
	}
	put(found, state, seconds);
}

/* A dialog's route set is that of its first 2xx, and its target the latest. */
static void follow_success(const event_t *event, found_t *found, bool initial)
{
	em_row_t *row = &found->row;
	bool invite = event->request->REQ_METHOD == METHOD_INVITE;
	bool pending = found->exists && !row->field[DLG_REMOTE_TAG].len;
	state_t state = found->exists ? state_of(row) : EARLY;
	sender_t handset;
	course_t course;

	if(state == ENDED
			|| !(event->from_handset ? course_in_reply(
						 event->reply, event->request, &course)
									 : course_in_request(
											 event->t, event->branch, &course)))
		return;
	if(!found->exists)
		describe(row, event->from_handset ? event->request : event->reply,
				&handset);
	row->field[DLG_REMOTE_TAG] = event->remote_tag;
	if(state == EARLY && (initial || pending)) {
		row->field[DLG_ROUTE] = em_str(course.route.text);
		if(!course.target.text[0] && !row->field[DLG_TARGET].len
				&& event->from_handset)
			course.target = course_next_hop(event->t, event->branch);
		if(event->code >= 200)
			state = invite ? CALL : SUBSCRIPTION;
		if(pending)
			row->expires = 0;
		if(state == CALL)
			end_early_ones(found, row);
	}
	if(course.target.text[0])
		row->field[DLG_TARGET] = em_str(course.target.text);
	keep_alive(event, found, state);
}

static void follow(event_t *event)
{
	bool initial = !header_to_tag(event->request).len;
	em_str_t from_tag = header_from_tag(event->request), to_tag;
	found_t found;

	if(event->reply && initial)
		header_first(event->reply);
	to_tag = header_to_tag(
			event->reply && initial ? event->reply : event->request);
	event->remote_tag = event->from_handset ? to_tag : from_tag;
	find(event->request, event->from_handset ? from_tag : to_tag,
			event->remote_tag, &found);
	if(initial && event->code >= 300) {
		end_early_ones(&found, NULL);
	} else if(!initial && found.exists
			  && ends_dialog(event, state_of(&found.row))) {
		found.row.field[DLG_REMOTE_TAG] = event->remote_tag;
		put(&found, ENDED, LINGER_SECONDS);
	} else if(event->code < 300 && to_tag.len
			  && (initial || (found.exists && event->code >= 200))
			  && (!event->from_handset
					  || sender_is_core(
							  event->reply, event->t, event->branch))) {
		follow_success(event, &found, initial);
	}
	table_release(&found.item);
}

/* A success is followed while tm holds the transaction's lock, so that a 180
 * cannot overtake its 200. A failure may be tm's own, with no message. */
static void on_reply(tm_cell_t *t, int type, struct tmcb_params *on)
{
	bool has_reply = on->rpl && on->rpl != FAKED_REPLY;
	event_t event = {t, t->uas.request, has_reply ? on->rpl : NULL, on->code,
			call_tm()->t_gett_branch(), *on->param != NULL, em_str("")};

	if(type == TMCB_RESPONSE_READY
					? on->code >= 300
					: on->code > 100 && has_reply && event.branch >= 0
							  && event.branch < t->nr_of_outgoings)
		follow(&event);
}

/* Its first NOTIFY may come before the 2xx (RFC 6665 4.1.2.4). */
static void await_notify(sip_msg_t *msg)
{
	sender_t handset;
	found_t found;

	find(msg, header_from_tag(msg), em_str(""), &found);
	describe(&found.row, msg, &handset);
	put(&found, EARLY, LINGER_SECONDS);
	table_release(&found.item);
}

void dialog_watch(sip_msg_t *msg, bool from_handset)
{
	static char handset_marker;
	const int subscribing = METHOD_SUBSCRIBE | METHOD_REFER;
	bool initial = !header_to_tag(msg).len;

	if(!(msg->REQ_METHOD
			   & (initial ? METHOD_INVITE | subscribing
						  : METHOD_INVITE | METHOD_UPDATE | METHOD_SUBSCRIBE
									   | METHOD_NOTIFY | METHOD_BYE)))
		return;
	if(initial && from_handset && msg->REQ_METHOD & subscribing)
		await_notify(msg);
	if(call_tm()->register_tmcb(msg, call_transaction(),
			   TMCB_RESPONSE_FWDED | TMCB_RESPONSE_READY, on_reply,
			   from_handset ? &handset_marker : NULL, NULL)
			<= 0)
		LM_ERR("out of memory: a dialog cannot be followed\n");
}

static dialog_t conclude(found_t *found, dialog_standing_t standing)
{
	dialog_t dialog = {.standing = standing};

	if(standing != DIALOG_UNKNOWN) {
		em_str_t priority = found->row.field[DLG_PRIORITY];

		dialog.emergency = found->row.field[DLG_IS_EMERGENCY].len;
		snprintf(dialog.resource_priority, sizeof(dialog.resource_priority),
				"%.*s", (int)priority.len, priority.s);
	}
	table_release(&found->item);
	return dialog;
}

static bool is_owner(sip_msg_t *msg, const em_row_t *row, bool by_contact)
{
	sender_t stated, actual;

	sender_of(msg, &stated);
	sender_by_address(msg, &actual);
	if(!by_contact)
		stated.name[BY_CONTACT] = actual.name[BY_CONTACT] = em_str("");
	return sender_is_among(&stated, &row->field[DLG_NAMES])
		   || sender_is_among(&actual, &row->field[DLG_NAMES]);
}

dialog_t dialog_from_handset(sip_msg_t *msg)
{
	const em_str_t *field;
	course_t course;
	found_t found;

	find(msg, header_from_tag(msg), header_to_tag(msg), &found);
	field = found.row.field;
	/* Another worker may have passed on the BYE that followed an ACK. */
	if(!found.exists || !field[DLG_REMOTE_TAG].len
			|| (state_of(&found.row) == ENDED && msg->REQ_METHOD != METHOD_ACK)
			|| !is_owner(msg, &found.row, true))
		return conclude(&found, DIALOG_UNKNOWN);
	course = course_taken(msg);
	return conclude(
			&found, em_same(em_str(course.route.text), field[DLG_ROUTE])
									&& em_same(em_str(course.target.text),
											field[DLG_TARGET])
							? DIALOG_KEPT
							: DIALOG_ASTRAY);
}

dialog_t dialog_from_core(sip_msg_t *msg)
{
	found_t found;

	find(msg, header_to_tag(msg), header_from_tag(msg), &found);
	return conclude(&found, found.exists && !is_owner(msg, &found.row, false)
									? DIALOG_KEPT
									: DIALOG_UNKNOWN);
}
