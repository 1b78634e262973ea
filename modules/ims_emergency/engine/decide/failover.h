/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the failure of an E-CSCF, or of the S-CSCF before it, leads to. */
#ifndef EM_FAILOVER_H
#define EM_FAILOVER_H

#include <stdbool.h>

typedef struct em_failed_attempt
{
	int status;		  /* 300 to 699; silence is 408 */
	bool dialled_urn; /* the handset knows that this is an emergency call */
	bool cancelled;	  /* by the handset */
	bool untried;	  /* an E-CSCF is left */
} em_failed_attempt_t;

typedef enum em_sequel
{
	EM_TRY_NEXT,
	EM_FALL_BACK, /* the 380 of TS 24.229 5.2.10.5 */
	EM_PASS_ON,	  /* the handset gets the reply as it is */
	EM_TERMINATE  /* 487 */
} em_sequel_t;

em_sequel_t em_after_failure(em_failed_attempt_t attempt);

#endif
