/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a registered handset is, by all that the PCRF has reported. */
#ifndef RX_ORIGIN_H
#define RX_ORIGIN_H

#include "report.h"

typedef struct rx_origin
{
	rx_access_t access;
	char serving[RX_PLMN_SIZE], location[RX_PLMN_SIZE];
} rx_origin_t;

/* True if the handset has moved to or from Wi-Fi, and the PCRF must be asked
 * where it is now. */
bool rx_origin_update(rx_origin_t *origin, const rx_report_t *report);

/* Empty if nothing says where the handset is. */
const char *rx_origin_plmn(const rx_origin_t *origin);

#endif
