/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report.h"

#include <stdio.h>

enum
{
	PLMN_CHANGE = 16,
	END_USER_E164 = 0,
	END_USER_IMSI = 1,
	IMEISV = 0
};

static bool is_digits(em_str_t text, size_t least, size_t most)
{
	for(size_t i = 0; i < text.len; i++)
		if(!em_is_digit(text.s[i]))
			return false;
	return text.len >= least && text.len <= most;
}

/* Copies as many digits as fit. */
static bool read_digits(
		em_str_t text, size_t least, size_t most, char *out, size_t size)
{
	if(!is_digits(text, least, most))
		return false;
	snprintf(out, size, "%.*s", (int)text.len, text.s);
	return true;
}

static bool read_plmn(em_str_t digits, char plmn[RX_PLMN_SIZE])
{
	/* Some gateways fill what they do not know with zeros. */
	if(!is_digits(digits, 5, 6) || !memcmp(digits.s, "000", 3))
		return false;
	snprintf(plmn, RX_PLMN_SIZE, "%.3s-%.*s", digits.s, digits.len == 5 ? 2 : 3,
			digits.s + 3);
	return true;
}

/* Each type of location, from CGI to 5GS TAI and NCGI, starts with a PLMN in
 * three octets of swapped digits. */
static bool read_location(em_str_t data, char plmn[RX_PLMN_SIZE])
{
	const unsigned char *b = (const unsigned char *)data.s;

	if(data.len < 6 || (b[0] > 2 && (b[0] < 128 || b[0] > 137)))
		return false;

	const char digits[] = {'0' + (b[1] & 15), '0' + (b[1] >> 4),
			'0' + (b[2] & 15), '0' + (b[3] & 15), '0' + (b[3] >> 4),
			'0' + (b[2] >> 4)};

	return read_plmn((em_str_t){digits, b[2] >> 4 == 15 ? 5 : 6}, plmn);
}

static bool read_subscription(em_str_t group, rx_identities_t *out)
{
	em_str_t data = rx_avp_find(group, RX_SUBSCRIPTION_ID_DATA);

	switch(rx_avp_number(rx_avp_find(group, RX_SUBSCRIPTION_ID_TYPE))) {
		case END_USER_E164:
			em_take(&data, "+");
			return read_digits(data, 5, 15, out->msisdn, sizeof(out->msisdn));
		case END_USER_IMSI:
			return read_digits(data, 6, 15, out->imsi, sizeof(out->imsi));
		case -1:
			return false;
		default:
			return true;
	}
}

/* After the serial number comes a check digit, or the software version. */
static bool read_imei(em_str_t data, rx_identities_t *out)
{
	return !data.len || read_digits(data, 14, 16, out->imei, sizeof(out->imei));
}

static bool read_result(em_str_t data, unsigned *result)
{
	int64_t code = rx_avp_number(data);

	if(code < 1000 || code > 5999)
		return false;
	/* Of two results that disagree, the failure counts. */
	if(!*result || rx_is_success(*result))
		*result = (unsigned)code;
	return true;
}

/* False if the AVP is one that matters, and makes no sense. */
static bool read_avp(rx_avp_t avp, rx_report_t *report)
{
	rx_identities_t *identities = &report->identities;
	em_str_t data = avp.data;

	switch(avp.name) {
		case RX_RESULT_CODE:
			return read_result(data, &report->result);
		case RX_EXPERIMENTAL_RESULT:
			return read_result(rx_avp_find(data, RX_EXPERIMENTAL_RESULT_CODE),
					&report->result);
		case RX_SPECIFIC_ACTION:
			report->plmn_changed |= rx_avp_number(data) == PLMN_CHANGE;
			return true;
		case RX_SGSN_MCC_MNC:
			return read_plmn(data, report->serving);
		case RX_USER_LOCATION_INFO:
			return read_location(data, report->location);
		case RX_SUBSCRIPTION_ID:
			return read_subscription(data, identities);
		case RX_EQUIPMENT_INFO:
			return rx_avp_number(rx_avp_find(data, RX_EQUIPMENT_INFO_TYPE))
						   != IMEISV
				   || read_imei(rx_avp_find(data, RX_EQUIPMENT_INFO_VALUE),
						   identities);
		case RX_EQUIPMENT_INFO_EXTENSION:
			return read_imei(rx_avp_find(data, RX_EQUIPMENT_INFO_IMEISV),
						   identities)
				   && read_imei(rx_avp_find(data, RX_EQUIPMENT_INFO_IMEI),
						   identities);
		default:
			return true;
	}
}

/* RAT-Type has the radio networks of 3GPP and 3GPP2 from 1000 on, and WLAN and
 * wirelines below. IP-CAN-Type stands in where it is missing. */
static rx_access_t read_access(em_str_t avps)
{
	int64_t rat = rx_avp_number(rx_avp_find(avps, RX_RAT_TYPE));

	if(rat >= 0)
		return rat >= 1000 ? RX_CELLULAR : RX_NON_CELLULAR;
	switch(rx_avp_number(rx_avp_find(avps, RX_IP_CAN_TYPE))) {
		case 0: /* 3GPP-GPRS */
		case 5: /* 3GPP-EPS */
		case 8: /* 3GPP-5GS */
			return RX_CELLULAR;
		case 6: /* Non-3GPP-EPS */
		case 9: /* Non-3GPP-5GS */
			return RX_NON_CELLULAR;
		default:
			return RX_UNKNOWN_ACCESS;
	}
}

rx_report_t rx_report_read(em_str_t avps)
{
	rx_report_t report = {.access = read_access(avps)};

	for(rx_avp_t avp; rx_avp_next(&avps, &avp);)
		report.malformed |= !read_avp(avp, &report);
	report.malformed |= avps.len > 0;
	return report;
}
