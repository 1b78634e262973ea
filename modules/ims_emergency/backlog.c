/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "backlog.h"

#include <sys/param.h>

#include "../../core/globals.h"
#include "../../core/pt.h"
#include "../../core/tcp_conn.h"
#include "kernel.h"

void backlog_child_init(void)
{
	if(bind_address && bind_address->proto == PROTO_UDP)
		kernel_datagram_age(bind_address->socket);
}

/* A connection at one moment. The kernel dates only its latest byte, which on a
 * busy one is always new. But all bytes up to that one are at least as old, so
 * an earlier look tells how long they have waited since. */
typedef struct look
{
	int id, fd;
	uint64_t received, read; /* bytes so far */
	int64_t arrived;		 /* the last of those received */
} look_t;

/* False unless this worker is the connection's reader. */
static bool look_at(int id, int64_t now, look_t *look)
{
	tcp_connection_t *connection = tcpconn_get(id, NULL, 0, NULL, 0);
	stream_t stream;
	int fd;

	if(!connection)
		return false;
	fd = connection->reader_pid == my_pid() ? connection->fd : -1;
	tcpconn_put(connection);
	if(fd < 0 || !kernel_stream(fd, &stream))
		return false;
	*look = (look_t){id, fd, stream.received, stream.read, now - stream.age};
	return true;
}

/* Of the request itself, which may be one of many from a single read. */
static int64_t own_wait(const look_t *own, int64_t now)
{
	static look_t earlier;

	if(own->id != earlier.id || own->read > earlier.received)
		earlier = *own;
	return now - earlier.arrived;
}

/* Where several busy connections take turns, each looks new when its turn has
 * come. So one of them is watched while the others are served. */
static int64_t other_wait(const look_t *own, int64_t now, int64_t delay)
{
	static look_t watched;
	look_t look;

	if(!watched.id || watched.id == own->id || !look_at(watched.id, now, &look)
			|| (look.read == look.received && now - look.arrived > 2 * delay))
		watched = *own;
	else if(look.read < watched.received)
		return now - watched.arrived;
	else
		watched = look;
	return 0;
}

/* A worker takes over only one resting connection each time round its busy
 * ones, so a new caller waits until those are cleared. A level therefore holds
 * until the worker has slept, for want of work, or at most for `delay`. */
static int64_t held(int64_t level, int64_t now, int64_t delay)
{
	static int64_t highest, until;
	static long sleeps;

	if(highest && (now > until || kernel_sleeps() != sleeps))
		highest = 0;
	if(level > 0 && level >= highest) {
		highest = level;
		until = now + delay;
		sleeps = kernel_sleeps();
	}
	return highest;
}

static int64_t stream_level(int id, int64_t delay)
{
	int64_t now = kernel_now(), of_own, of_other, quarters;
	look_t own;

	if(!look_at(id, now, &own))
		return 0;
	of_own = own_wait(&own, now) / delay;
	of_other = other_wait(&own, now, delay) / delay;
	quarters = own.read < own.received ? kernel_quarters_full(own.fd) : 0;
	return held(MIN(2, MAX(quarters, MAX(of_own, of_other))), now, delay);
}

static int64_t datagram_level(int fd, int64_t delay)
{
	int64_t of_wait = kernel_datagram_age(fd) / delay;
	int64_t quarters = kernel_quarters_full(fd);

	return MIN(2, MAX(of_wait, quarters));
}

int backlog_level(const sip_msg_t *msg, int64_t delay)
{
	switch(msg->rcv.proto) {
		case PROTO_UDP:
			return (int)datagram_level(msg->rcv.bind_address->socket, delay);
		case PROTO_TCP:
		case PROTO_TLS:
		case PROTO_WS:
		case PROTO_WSS:
			return (int)stream_level(msg->rcv.proto_reserved1, delay);
		default:
			return 0;
	}
}
