/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "failover.h"

/* TS 24.229 5.2.10.2 to 5.2.10.4 name silence, 480 and in part 3xx. We add 408
 * and 5xx, which also speak of the server and not of the request. */
static bool another_may_take_it(int status)
{
	return status / 100 == 3 || status == 408 || status == 480
		   || status / 100 == 5;
}

em_sequel_t em_after_failure(em_failed_attempt_t attempt)
{
	/* A 380 would have the handset dial again. */
	if(attempt.cancelled)
		return EM_TERMINATE;
	if(another_may_take_it(attempt.status))
		return attempt.untried ? EM_TRY_NEXT : EM_FALL_BACK;
	/* 5.2.10.4: a handset that takes the call for an ordinary one would give up
	 * on a refusal. */
	return attempt.dialled_urn ? EM_PASS_ON : EM_FALL_BACK;
}
