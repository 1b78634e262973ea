/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bell.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "../../core/dprint.h"

millis_t millis_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (millis_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool bell_init(bell_t *bell)
{
	if(pipe(bell->ends) < 0 || fcntl(bell->ends[0], F_SETFL, O_NONBLOCK) < 0
			|| fcntl(bell->ends[1], F_SETFL, O_NONBLOCK) < 0) {
		LM_ERR("cannot make a pipe: %s\n", strerror(errno));
		return false;
	}
	return true;
}

/* A pipe that is full has rung often enough. */
void bell_ring(const bell_t *bell)
{
	while(write(bell->ends[1], "", 1) < 0 && errno == EINTR)
		;
}

/* Another process may be the first to take the ring. */
void bell_wait(const bell_t *bell, millis_t most)
{
	struct pollfd end = {.fd = bell->ends[0], .events = POLLIN};
	char ring;

	if(poll(&end, 1, most > 0 ? (int)most : 0) > 0)
		while(read(end.fd, &ring, 1) < 0 && errno == EINTR)
			;
}
