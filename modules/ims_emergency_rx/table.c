/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "table.h"

#include "../../core/mem/shm.h"
#include "count.h"

enum
{
	/* Calls whose sessions a PCRF in trouble has yet to end. */
	MOST_QUERIES = 4096
};

static table_t *table;
static const settings_t *settings;
static const emergency_api_t *api;

bool session_init(const settings_t *given, const emergency_api_t *given_api)
{
	settings = given;
	api = given_api;
	if(!(table = shm_mallocxz(sizeof(*table)))) {
		SHM_MEM_ERROR;
		return false;
	}
	TAILQ_INIT(&table->urgent);
	TAILQ_INIT(&table->routine);
	TAILQ_INIT(&table->waiters);
	return lock_init(&table->lock) && bell_init(&table->job_bell)
		   && bell_init(&table->waiter_bell);
}

table_t *table_lock(void)
{
	lock_get(&table->lock);
	return table;
}

void table_unlock(void)
{
	lock_release(&table->lock);
}

const settings_t *table_settings(void)
{
	return settings;
}

static void number(session_t *s, serial_t serial)
{
	s->serial = serial;
	LIST_INSERT_HEAD(&table->by_serial[serial % BUCKETS], s, by_serial);
}

session_t *table_find(serial_t serial)
{
	session_t *s = LIST_FIRST(&table->by_serial[serial % BUCKETS]);

	while(s && s->serial != serial)
		s = LIST_NEXT(s, by_serial);
	return s;
}

session_t *table_create(serial_t serial, size_t text_size, bool is_query)
{
	session_t *s;

	if(is_query && table->queries >= MOST_QUERIES)
		return NULL;
	if(!(s = shm_mallocxz(sizeof(*s) + text_size))) {
		SHM_MEM_ERROR;
		return NULL;
	}
	s->is_query = is_query;
	table->queries += is_query;
	number(s, serial);
	count(COUNT_sessions, 1);
	return s;
}

static void forget_memo(session_t *s)
{
	if(s->memo.s)
		shm_free((char *)s->memo.s);
	s->memo = (em_str_t){0};
}

void table_renumber(session_t *s)
{
	forget_memo(s);
	LIST_REMOVE(s, by_serial);
	number(s, ++table->last_serial);
}

static void destroy(session_t *s)
{
	LIST_REMOVE(s, by_serial);
	table->queries -= s->is_query;
	count(COUNT_sessions, -1);
	forget_memo(s);
	shm_free(s);
}

/* An origin that the script has stated stays until the PCRF has given one. */
void table_hold(session_t *s, rx_origin_t origin)
{
	str source = str_of(s->source),
		plmn = str_of(em_str(rx_origin_plmn(&origin)));

	if(plmn.len || *rx_origin_plmn(&s->origin))
		api->set_origin(&source, &plmn, origin.location[0]);
	s->origin = origin;
}

static void enqueue(session_t *s, queue_t *queue)
{
	if(s->queue == queue)
		return;
	if(s->queue)
		TAILQ_REMOVE(s->queue, s, in_queue);
	if((s->queue = queue)) {
		TAILQ_INSERT_TAIL(queue, s, in_queue);
		bell_ring(&table->job_bell);
	}
}

void table_take(session_t *s, rx_event_t event)
{
	bool awaited = s->life.awaited;
	rx_step_t step;

	rx_life_take(&s->life, event);
	if(!awaited && s->life.awaited)
		table->outstanding++;
	else if(awaited && !s->life.awaited && table->outstanding-- == WINDOW)
		bell_ring(&table->job_bell);
	/* No report will come, and an old origin is worse than the handset's. */
	if(s->life.broken && s->life.wanted)
		table_hold(s, (rx_origin_t){0});

	step = rx_life_next(&s->life);
	if(step == RX_WAIT || step == RX_FREE)
		enqueue(s, NULL);
	else if(step == RX_RETIRE || s->waiter)
		enqueue(s, &table->urgent);
	else
		enqueue(s, &table->routine);
	if(step == RX_FREE)
		destroy(s);
}

/* A local registration rests on the handset's address alone, which may now be
 * given to another subscriber. */
void table_abort(session_t *s)
{
	str source = str_of(s->source), aor = str_of(s->aor);

	if(is_following(s) && s->emergency
			&& api->end_local_registration(&source, &aor)) {
		LIST_REMOVE(s, by_user);
		rx_life_take(&s->life, RX_RELEASED);
	}
	table_take(s, RX_ABORTED);
}

void table_wake(waiter_t *waiter, const char *outcome)
{
	waiter->outcome = outcome;
	waiter->deadline = 0;
	TAILQ_REMOVE(&table->waiters, waiter, link);
	TAILQ_INSERT_HEAD(&table->waiters, waiter, link);
	bell_ring(&table->waiter_bell);
}

void table_end_query(session_t *s, rx_event_t event)
{
	s->waiter->session = NULL;
	s->waiter = NULL;
	rx_life_take(&s->life, RX_RELEASED);
	table_take(s, event);
}
