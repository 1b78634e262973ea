/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the PCRF's identities mean for a request that nobody has authenticated:
 * TS 24.229 5.2.10.1, and step 5 of 5.2.10.2. */
#ifndef RX_IDENTITY_H
#define RX_IDENTITY_H

#include "report.h"

#define RX_URI_SIZE                                                       \
	sizeof("sip:+123456789012345@ims.mnc001.mcc262.3gppnetwork.org;user=" \
		   "phone")

/* What the handset says of itself. */
typedef struct rx_claim
{
	em_str_t user, host; /* of To in a REGISTER, and else of From */
	em_str_t instance;	 /* the +sip.instance of its Contact */
} rx_claim_t;

typedef struct rx_uris
{
	size_t count;
	char uri[2][RX_URI_SIZE];
} rx_uris_t;

/* Whether both name a device, and not the same one. */
bool rx_imei_differs(const rx_identities_t *known, const rx_claim_t *claim);

/* The values of P-Asserted-Identity for an unregistered caller. */
rx_uris_t rx_asserted(const rx_identities_t *known, const rx_claim_t *claim);

/* Why an emergency REGISTER gets a 403, or NULL. */
const char *rx_refusal(const rx_identities_t *known, const rx_claim_t *claim);

/* Otherwise, the identities that it registers, the default one first. */
rx_uris_t rx_associated(const rx_identities_t *known, const rx_claim_t *claim);

#endif
