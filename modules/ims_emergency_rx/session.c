/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "session.h"

#include "count.h"
#include "table.h"

enum
{
	/* Milliseconds that registrations wait after a failure to send. */
	PAUSE = 1000
};

static void stop_following(session_t *s)
{
	LIST_REMOVE(s, by_user);
	table_take(s, RX_RELEASED);
}

static bool same(em_str_t text, em_str_t other)
{
	return text.len == other.len && !memcmp(text.s, other.s, text.len);
}

void session_follow(const emergency_change_t *change)
{
	em_str_t source = text_of(&change->source), aor = text_of(&change->aor);
	const struct ip_addr *address = change->address;
	unsigned seconds = change->seconds;
	unsigned hash = em_text_hash(aor,
			em_text_hash(
					(em_str_t){(const char *)address->u.addr, address->len},
					0));
	table_t *table = table_lock();
	bucket_t *bucket = &table->by_user[hash % BUCKETS];
	session_t *s, *moved = NULL;

	for(s = LIST_FIRST(bucket); s; s = LIST_NEXT(s, by_user)) {
		if(s->emergency != change->emergency || !same(s->aor, aor)
				|| !ip_addr_cmp(&s->address, address))
			continue;
		if(same(s->source, source))
			break;
		moved = s;
	}
	if(!s && seconds
			&& (s = table_create(
						++table->last_serial, source.len + aor.len, false))) {
		s->source = copy(s->text, source);
		s->aor = copy(s->text + source.len, aor);
		s->address = *address;
		s->emergency = change->emergency;
		LIST_INSERT_HEAD(bucket, s, by_user);
		/* On another port, the handset is still where it was. */
		if(moved)
			table_hold(s, moved->origin);
	}
	if(s && seconds) {
		s->expires = millis_now() + (millis_t)seconds * 1000;
		if(!s->confirm_by)
			s->confirm_by = millis_now() + table_settings()->answer_timeout;
		/* Asking again finds a PCRF that has lost the session. */
		table_take(s, RX_NEEDED);
	} else if(s) {
		stop_following(s);
	}
	table_unlock();
}

void session_identify(waiter_t *waiter, const struct ip_addr *address)
{
	session_t *s;
	table_t *table = table_lock();

	waiter->outcome = "the PCRF did not answer in time";
	waiter->deadline = millis_now() + table_settings()->identity_timeout;
	TAILQ_INSERT_TAIL(&table->waiters, waiter, link);
	if((waiter->session = s = table_create(++table->last_serial, 0, true))) {
		s->address = *address;
		s->waiter = waiter;
		table_take(s, RX_NEEDED);
	} else {
		table_wake(waiter, "there is no room for another session");
	}
	table_unlock();
}

waiter_t *session_next_waiter(void)
{
	/* One that comes while this process sleeps is not due before it wakes. */
	millis_t left = table_settings()->identity_timeout;
	waiter_t *waiter;
	table_t *table = table_lock();

	if((waiter = TAILQ_FIRST(&table->waiters))
			&& (left = waiter->deadline - millis_now()) <= 0) {
		TAILQ_REMOVE(&table->waiters, waiter, link);
		if(waiter->session)
			table_end_query(waiter->session, RX_RELEASED);
	}
	table_unlock();
	if(left <= 0)
		return waiter;
	bell_wait(&table->waiter_bell, left);
	return NULL;
}

static void start(session_t *s, job_t *job)
{
	*job = (job_t){.step = rx_life_next(&s->life),
			.serial = s->serial,
			.address = s->address,
			.wants_identities = s->is_query,
			.wants_location = s->origin.access != RX_CELLULAR,
			.is_update = s->life.held,
			.memo_len = s->memo.len};
	if(s->memo.len)
		copy(job->memo, s->memo);
	if(s->waiter || s->emergency)
		em_put(job->service, s->waiter ? s->waiter->service : "sos");
	if(job->step == RX_RETIRE) {
		table_renumber(s);
	} else if(job->step == RX_ASK) {
		s->retry_at = 0;
		s->overtaken = false;
	}
	s->answer_by = millis_now() + table_settings()->answer_timeout;
	table_take(s, RX_STARTED);
}

bool session_next_job(job_t *job)
{
	session_t *s;
	millis_t pause;
	table_t *table = table_lock();

	pause = table->paused_until - millis_now();
	s = TAILQ_FIRST(&table->urgent);
	if(!s && pause <= 0 && table->outstanding < WINDOW)
		s = TAILQ_FIRST(&table->routine);
	if(s)
		start(s, job);
	table_unlock();
	if(!s)
		bell_wait(&table->job_bell, pause > 0 ? pause : PAUSE);
	return s;
}

void session_unsent(serial_t serial)
{
	session_t *s;

	count(COUNT_unsent, 1);
	table_lock()->paused_until = millis_now() + PAUSE;
	if((s = table_find(serial)) && s->waiter) {
		table_wake(s->waiter, "no PCRF is connected, or memory is short");
		table_end_query(s, RX_UNSENT);
	} else if(s) {
		table_take(s, RX_UNSENT);
	}
	table_unlock();
}

static bool has_passed(millis_t *time, millis_t now)
{
	if(!*time || *time > now)
		return false;
	*time = 0;
	return true;
}

/* One event a round, since any may free the session. */
static void sweep(session_t *s, millis_t now)
{
	if(is_following(s) && has_passed(&s->confirm_by, now))
		table_hold(s, (rx_origin_t){0});
	if(is_following(s) && s->expires <= now) {
		stop_following(s);
	} else if(s->life.awaited && s->answer_by <= now) {
		count(COUNT_unanswered, s->life.awaited != RX_OWN_ANSWER);
		if(s->life.awaited == RX_AA_ANSWER)
			s->retry_at = now + table_settings()->retry_interval;
		table_take(s, RX_UNANSWERED);
	} else if(is_following(s) && has_passed(&s->retry_at, now)) {
		table_take(s, RX_NEEDED);
	}
}

void session_sweep(void)
{
	millis_t now = millis_now();

	for(size_t i = 0; i < BUCKETS; i++) {
		table_t *table = table_lock();

		for(session_t *s = LIST_FIRST(&table->by_serial[i]), *next; s;
				s = next) {
			next = LIST_NEXT(s, by_serial);
			sweep(s, now);
		}
		table_unlock();
	}
}
