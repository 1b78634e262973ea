/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the sessions are kept. All calls but table_settings() need the lock. */
#ifndef RX_TABLE_H
#define RX_TABLE_H

#include "../../core/locking.h"
#include "origin.h"
#include "session.h"

enum
{
	BUCKETS = 16384,
	/* Requests for registrations that may be on their way at once. A call's
	 * own request queues behind no more than these. */
	WINDOW = 128
};

typedef TAILQ_HEAD(, session) queue_t;
typedef LIST_HEAD(, session) bucket_t;

/* It follows a registration, or is a query for one request's identities. */
typedef struct session
{
	LIST_ENTRY(session) by_serial, by_user;
	TAILQ_ENTRY(session) in_queue;
	queue_t *queue;
	serial_t serial;
	rx_life_t life;
	struct ip_addr address;
	millis_t answer_by, expires, retry_at, confirm_by; /* or 0 */
	em_str_t memo;
	waiter_t *waiter;
	rx_origin_t origin;
	bool is_query, emergency;
	bool overtaken; /* a report came before the awaited answer */
	em_str_t source, aor;
	char text[];
} session_t;

typedef struct table
{
	gen_lock_t lock;
	bell_t job_bell, waiter_bell;
	serial_t last_serial;
	unsigned outstanding, queries;
	millis_t paused_until;
	queue_t urgent, routine;
	TAILQ_HEAD(, waiter) waiters; /* by deadline */
	bucket_t by_serial[BUCKETS], by_user[BUCKETS];
} table_t;

const settings_t *table_settings(void);
table_t *table_lock(void);
void table_unlock(void);

session_t *table_create(serial_t serial, size_t text_size, bool is_query);
session_t *table_find(serial_t serial);
void table_renumber(session_t *s);

/* Queues the session for its next step, or frees it. */
void table_take(session_t *s, rx_event_t event);

/* The PCRF has aborted it. */
void table_abort(session_t *s);

/* Gives the registration this origin. */
void table_hold(session_t *s, rx_origin_t origin);

/* Makes the waiter due now. */
void table_wake(waiter_t *waiter, const char *outcome);

/* A query gets one try. Its session then ends, as TS 29.214 A.5 allows. */
void table_end_query(session_t *s, rx_event_t event);

static inline bool is_following(const session_t *s)
{
	return !s->is_query && s->life.wanted;
}

static inline em_str_t copy(char *to, em_str_t text)
{
	return (em_str_t){memcpy(to, text.s, text.len), text.len};
}

#endif
