/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a message from the PCRF says. A text that it does not give is empty, and
 * no text holds anything but digits and a PLMN's hyphen. */
#ifndef RX_REPORT_H
#define RX_REPORT_H

#include "avp.h"

#define RX_PLMN_SIZE sizeof("262-001")

typedef enum rx_access
{
	RX_UNKNOWN_ACCESS,
	RX_CELLULAR,
	RX_NON_CELLULAR
} rx_access_t;

typedef struct rx_identities
{
	char msisdn[16], imsi[16];
	char imei[15]; /* its TAC and serial number only */
} rx_identities_t;

typedef struct rx_report
{
	unsigned result; /* Result-Code or Experimental-Result-Code, or 0 */
	rx_access_t access;
	bool plmn_changed;
	char serving[RX_PLMN_SIZE];	 /* 3GPP-SGSN-MCC-MNC */
	char location[RX_PLMN_SIZE]; /* the PLMN of 3GPP-User-Location-Info */
	rx_identities_t identities;
	bool malformed; /* a value was left out because it made no sense */
} rx_report_t;

rx_report_t rx_report_read(em_str_t avps);

static inline bool rx_is_success(unsigned result)
{
	return result / 1000 == 2;
}

#endif
