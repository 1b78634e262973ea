/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input is the AVPs of a message from the PCRF, and also all that a handset
 * claims. Neither may put anything but digits into an identity or an origin. */
#include <assert.h>

#include "../../modules/ims_emergency_rx/identity.h"
#include "../../modules/ims_emergency_rx/origin.h"

static void check_uris(rx_uris_t uris)
{
	for(size_t i = 0; i < uris.count; i++) {
		const char *uri = uris.uri[i];

		assert(!uri[strspn(uri, "abcdefghijklmnopqrstuvwxyz0123456789:@.;=+")]);
		assert(uri[0] == 't' || strstr(uri, ".3gppnetwork.org"));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_str_t input = {(const char *)data, size};
	rx_report_t report = rx_report_read(input);
	const rx_identities_t *known = &report.identities;
	rx_claim_t claim = {em_str(known->imsi), input, input};
	rx_origin_t origin = {0};
	const char *plmn;

	rx_origin_update(&origin, &report);
	plmn = rx_origin_plmn(&origin);
	assert(!*plmn || (strlen(plmn) >= 6 && plmn[3] == '-'));
	assert(!plmn[strspn(plmn, "0123456789-")]);

	check_uris(rx_asserted(known, &claim));
	if(!rx_refusal(known, &claim))
		check_uris(rx_associated(known, &claim));
	rx_imei_differs(&(rx_identities_t){.imei = "35209900176148"}, &claim);
	return 0;
}
