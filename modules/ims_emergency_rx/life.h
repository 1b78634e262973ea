/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The life of an Rx session (TS 29.214 4.4.1, 4.4.4, 4.4.6.1): what each event
 * changes, and what is to be done next. */
#ifndef RX_LIFE_H
#define RX_LIFE_H

#include <stdbool.h>

typedef enum rx_event
{
	RX_NEEDED, /* a registration or a call needs the PCRF's word, or needs it again */
	RX_RELEASED, /* it needs the session no longer */
	RX_STARTED,	 /* the next step is being taken */
	RX_UNSENT,	 /* but no PCRF was connected */
	RX_ACCEPTED, /* AA-Answers */
	RX_REFUSED,
	RX_UNANSWERED, /* in time, or in a way that tells the result */
	RX_ABORTED,	   /* an Abort-Session-Request */
	RX_ENDED	   /* a Session-Termination-Answer */
} rx_event_t;

typedef enum rx_step
{
	RX_WAIT,
	RX_ASK,	   /* send an AA-Request */
	RX_END,	   /* send a Session-Termination-Request */
	RX_RETIRE, /* give the Session-Id up, which may not be used again */
	RX_FREE
} rx_step_t;

typedef struct rx_life
{
	enum
	{
		RX_NOTHING,
		RX_AA_ANSWER,
		RX_ST_ANSWER,
		RX_OWN_ANSWER /* ours to an abort, which must leave first */
	} awaited;
	bool wanted, to_ask;
	bool named;	 /* its Session-Id has been used */
	bool held;	 /* the PCRF has it, or may have it */
	bool broken; /* it is held, but of no use */
	unsigned char endings;
} rx_life_t;

void rx_life_take(rx_life_t *life, rx_event_t event);
rx_step_t rx_life_next(const rx_life_t *life);

/* Whether what the PCRF says under this Session-Id counts. */
bool rx_life_is_open(const rx_life_t *life);

#endif
