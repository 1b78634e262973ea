/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's statistics. */
#ifndef RX_COUNT_H
#define RX_COUNT_H

#include <stdbool.h>

#define RX_COUNTERS(X)                                                  \
	X(sessions, "sessions that are open, or about to open or to end")   \
	X(accepted, "AA-Requests that the PCRF accepted")                   \
	X(refused, "AA-Requests that it refused")                           \
	X(unanswered, "requests that it did not answer in time")            \
	X(unsent, "attempts to send that found no PCRF connected")          \
	X(malformed, "messages from it with a value that made no sense")    \
	X(reports, "Re-Auth-Requests")                                      \
	X(aborts, "Abort-Session-Requests")                                 \
	X(identified, "SIP requests for which it gave an IMSI or a number") \
	X(unidentified, "SIP requests that had to do without")              \
	X(mismatches, "SIP requests with an IMSI or IMEI other than its")

typedef enum counter
{
#define X(name, doc) COUNT_##name,
	RX_COUNTERS(X)
#undef X
} counter_t;

bool count_init(void);
void count(counter_t counter, int change);

#endif
