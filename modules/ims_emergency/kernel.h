/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What Linux knows of a worker's sockets. Its own tcp.h clashes with the C
 * library's, so no header of Kamailio's can stand in this unit. */
#ifndef EM_KERNEL_H
#define EM_KERNEL_H

#include <stdbool.h>
#include <stdint.h>

/* All times are in nanoseconds. */
#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

/* The monotonic clock. */
int64_t kernel_now(void);

/* How often this process has slept. */
long kernel_sleeps(void);

/* The share of the receive buffer that is in use. */
double kernel_buffer_use(int fd);

/* The age of the datagram that was read last. The first call for a socket turns
 * its time stamps on. */
int64_t kernel_datagram_age(int fd);

typedef struct stream
{
	uint64_t received, read; /* bytes so far */
	int64_t age;			 /* of the last byte received */
} stream_t;

bool kernel_stream(int fd, stream_t *stream);

#endif
