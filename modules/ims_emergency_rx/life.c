/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "life.h"

enum
{
	MOST_ENDINGS = 3
};

rx_step_t rx_life_next(const rx_life_t *life)
{
	if(life->awaited)
		return RX_WAIT;
	if(life->held && (life->broken || !life->wanted))
		return RX_END;
	if(life->named && !life->held)
		return RX_RETIRE;
	if(!life->wanted)
		return RX_FREE;
	return life->to_ask ? RX_ASK : RX_WAIT;
}

bool rx_life_is_open(const rx_life_t *life)
{
	return !life->broken && (life->held || life->awaited == RX_AA_ANSWER);
}

static void start(rx_life_t *life)
{
	switch(rx_life_next(life)) {
		case RX_ASK:
			life->awaited = RX_AA_ANSWER;
			life->named = true;
			life->to_ask = false;
			break;
		case RX_END:
			life->awaited = RX_ST_ANSWER;
			life->endings++;
			break;
		default:
			life->named = false;
	}
}

static void finish(rx_life_t *life)
{
	*life = (rx_life_t){.wanted = life->wanted,
			.to_ask = life->to_ask,
			.named = life->named};
}

/* What ends the wait for an AA-Answer. */
static void conclude(rx_life_t *life, rx_event_t event)
{
	life->awaited = RX_NOTHING;
	if(event == RX_UNSENT) {
		life->to_ask = true;
	} else if(event == RX_REFUSED) {
		/* The PCRF may have lost a session that it had. A new one will tell. */
		life->broken = life->held;
		life->to_ask |= life->held;
	} else {
		/* A PCRF that is silent may have opened the session all the same. */
		life->held = true;
		life->broken = event == RX_UNANSWERED;
	}
}

void rx_life_take(rx_life_t *life, rx_event_t event)
{
	if(event == RX_NEEDED) {
		life->wanted = life->to_ask = true;
	} else if(event == RX_RELEASED) {
		life->wanted = false;
	} else if(event == RX_STARTED) {
		start(life);
	} else if(event == RX_ABORTED) {
		if(life->awaited != RX_ST_ANSWER) {
			life->awaited = RX_OWN_ANSWER;
			life->held = life->broken = true;
		}
	} else if(event == RX_ENDED) {
		if(life->endings)
			finish(life);
	} else if(life->awaited == RX_AA_ANSWER) {
		conclude(life, event);
	} else if(event == RX_ACCEPTED) {
		/* Too late to be of use, but now the PCRF has a session. */
		life->broken |= !life->held;
		life->held = true;
	} else if(event != RX_REFUSED) {
		if(event == RX_UNSENT && life->awaited == RX_ST_ANSWER)
			life->endings--;
		life->awaited = RX_NOTHING;
		if(life->endings == MOST_ENDINGS)
			finish(life);
	}
}
