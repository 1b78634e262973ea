/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each message from the PCRF does to its session. */
#include "../../core/mem/shm.h"
#include "count.h"
#include "table.h"

enum
{
	/* Milliseconds for cdp to send our answer to an abort. */
	GRACE = 50
};

/* Later requests must reach the same PCRF, with its Class (RFC 6733 8.20). */
static void keep_memo(session_t *s, em_str_t avps)
{
	char memo[sizeof(((job_t *)NULL)->memo)], *kept;
	size_t len = 0;

	for(rx_avp_t avp; rx_avp_next(&avps, &avp);)
		if((avp.name == RX_ORIGIN_HOST || avp.name == RX_CLASS)
				&& len + avp.whole.len <= sizeof(memo))
			len += copy(memo + len, avp.whole).len;
	if(len && (kept = shm_malloc(len)))
		s->memo = copy(kept, (em_str_t){memo, len});
}

static void learn(session_t *s, const rx_report_t *report)
{
	rx_origin_t origin = s->origin;

	if(!is_following(s) || !rx_life_is_open(&s->life))
		return;
	if(rx_origin_update(&origin, report))
		table_take(s, RX_NEEDED);
	table_hold(s, origin);
}

static void receive_answer(session_t *s, rx_report_t *report, em_str_t avps)
{
	rx_event_t event = rx_is_success(report->result) ? RX_ACCEPTED
					   : report->result < 3000		 ? RX_UNANSWERED
													 : RX_REFUSED;
	bool awaited = s->life.awaited == RX_AA_ANSWER;

	if(event == RX_ACCEPTED && !s->memo.len)
		keep_memo(s, avps);
	if(!awaited && event != RX_ACCEPTED)
		return;
	if(event == RX_ACCEPTED && awaited) {
		s->confirm_by = 0;
		/* cdp's workers can swap an answer and the report behind it. */
		if(s->overtaken)
			*report = (rx_report_t){.identities = report->identities,
					.access = s->origin.access ? 0 : report->access};
		learn(s, report);
	} else if(awaited && report->result < 5000) {
		s->retry_at = millis_now() + table_settings()->retry_interval;
	}
	if(!s->waiter) {
		table_take(s, event);
		return;
	}
	if(event == RX_ACCEPTED)
		s->waiter->identities = report->identities;
	table_wake(s->waiter, event == RX_REFUSED ? "the PCRF refused"
											  : "the PCRF's answer has none");
	table_end_query(s, event);
}

static void receive(
		session_t *s, rx_command_t command, rx_report_t *report, em_str_t avps)
{
	if(command == RX_AA) {
		receive_answer(s, report, avps);
	} else if(command == RX_RE_AUTH) {
		s->overtaken |= report->serving[0] || report->plmn_changed
						|| report->location[0];
		learn(s, report);
	} else if(command == RX_ABORT_SESSION) {
		s->answer_by = millis_now() + GRACE;
		table_abort(s);
	} else if(report->result / 1000 != 3 && report->result / 1000 != 4) {
		/* After a passing failure the request is sent again, when overdue. */
		table_take(s, RX_ENDED);
	}
}

bool session_receive(serial_t serial, rx_command_t command, em_str_t avps)
{
	rx_report_t report = rx_report_read(avps);
	bool accepted = command == RX_AA && rx_is_success(report.result);
	serial_t last;
	session_t *s;

	last = table_lock()->last_serial;
	/* The PCRF has opened a session that was given up here: end it. */
	if(!(s = table_find(serial)) && accepted && serial && serial <= last)
		s = table_create(serial, 0, true);
	if(s)
		receive(s, command, &report, avps);
	table_unlock();
	count(COUNT_accepted, accepted);
	count(COUNT_refused, command == RX_AA && report.result >= 3000);
	count(COUNT_reports, command == RX_RE_AUTH);
	count(COUNT_aborts, command == RX_ABORT_SESSION);
	count(COUNT_malformed,
			report.malformed || (command == RX_AA && !report.result));
	return s;
}
