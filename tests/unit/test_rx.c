/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rules of the Rx module that need no Kamailio. */
#include <stdio.h>
#include <stdlib.h>

#include "../../modules/ims_emergency_rx/identity.h"
#include "../../modules/ims_emergency_rx/life.h"
#include "../../modules/ims_emergency_rx/origin.h"
#include "support.h"

typedef struct row
{
	const char *given, *expected;
} row_t;

/* Encodes AVPs. "268=2001" is a number, "444='262" a text, "22=x82" bytes and
 * "443{ ... }" a group. A "v" before the code makes it 3GPP's. */
static size_t encode(const char **text, unsigned char *out)
{
	size_t size = 0;

	for(char *end; **text && **text != '}'; *text = end + strspn(end, " ")) {
		bool vendor = **text == 'v';
		unsigned long code = strtoul(*text + vendor, &end, 10);
		unsigned char *avp = out + size;
		size_t len = vendor ? 12 : 8;

		if(*end++ == '{') {
			*text = end;
			len += encode(text, avp + len);
			end = (char *)*text + 1;
		} else if(*end == '\'') {
			while(*++end && !strchr(" }", *end))
				avp[len++] = *end;
		} else if(*end == 'x') {
			for(end++; em_is_hex(*end); end += 2)
				avp[len++] = strtoul((char[]){end[0], end[1], 0}, NULL, 16);
		} else {
			unsigned long number = strtoul(end, &end, 10);

			for(int shift = 24; shift >= 0; shift -= 8)
				avp[len++] = number >> shift;
		}
		memcpy(avp,
				(unsigned char[]){0, 0, code >> 8, code, vendor << 7, 0, 0, len,
						0, 0, RX_3GPP >> 8, RX_3GPP & 255},
				vendor ? 12 : 8);
		size += (len + 3) / 4 * 4;
	}
	return size;
}

static rx_report_t report_of(const char *text)
{
	unsigned char bytes[512] = {0};

	return rx_report_read((em_str_t){(char *)bytes, encode(&text, bytes)});
}

#define MSISDN(text) "443{450=0 444='" text "}"
#define IMSI(text) "443{450=1 444='" text "}"
#define IMEISV(text) "458{459=0 460='" text "}"
#define IN_NORWAY "v22=x8242f210000142f21000000001"
#define IN_FRANCE "v22=x8102f81000000001"
#define WLAN "v1032=0"
#define EUTRAN "v1032=1004"

/* result, serving PLMN, location, MSISDN, IMSI, IMEI; "!" if malformed */
static const row_t reports_rows[] = {
		{"268=2001 v18='24201", "2001|242-01||||"},
		{"v18='310260", "0|310-260||||"},
		{"297{266=10415 298=5065}", "5065|||||"},
		{"268=2001 297{298=5063}", "5063|||||"},
		{"297{298=5063} 268=2001", "5063|||||"},
		{"268=7", "0|||||!"},
		{"268=x07d1", "0|||||!"},
		{"18='24201 v268=2001", "0|||||"},
		{"v18='2420", "0|||||!"},
		{"v18='2420111", "0|||||!"},
		{"v18='242-01", "0|||||!"},
		{"v18='00000", "0|||||!"},
		{IN_NORWAY, "0||242-01|||"},
		{"v22=x0013006200010001", "0||310-260|||"},
		{"v22=x8962f21000000162f2100000000001", "0||262-01|||"},
		{"v22=x8242f210", "0|||||!"},
		{"v22=x4042f21000010001", "0|||||!"},
		{"v22=x8a42f21000010001", "0|||||!"},
		{"v22=x82ffffff00010001", "0|||||!"},
		{MSISDN("33612345678") " " IMSI("208011234567890") " " IMEISV(
				 "3520990017614823"),
				"0|||33612345678|208011234567890|35209900176148"},
		{"443{444='+33612345678 450=0}", "0|||33612345678||"},
		{"443{450=3 444='user@realm}", "0|||||"},
		{"443{444='33612345678}", "0|||||!"},
		{MSISDN("336123>\r\nVia:"), "0|||||!"},
		{MSISDN("1234567890123456") " " IMSI("20801"), "0|||||!"},
		{IMSI("208011234567890") " " IMSI("x"), "0||||208011234567890|!"},
		{"458{459=1 460=x001122334455}", "0|||||"},
		{IMEISV("3520990017614"), "0|||||!"},
		{"653{658='352099001761481}", "0|||||35209900176148"},
		{"653{654='3520990017614823}", "0|||||35209900176148"},
		/* A member that is longer than its group, or shorter than a header. */
		{"443=x000001c2400000ff00000000", "0|||||!"},
		{"443=x000001c24000000400000000", "0|||||!"},
};

START_TEST(reports)
{
	rx_report_t r = report_of(reports_rows[_i].given);

	ck_assert_str_eq(format("%u|%s|%s|%s|%s|%s%s", r.result, r.serving,
							 r.location, r.identities.msisdn, r.identities.imsi,
							 r.identities.imei, r.malformed ? "!" : ""),
			reports_rows[_i].expected);
}
END_TEST

/* Messages parted by '}'; then the origin, "@" for a user location, and "?" if
 * the last message calls for a new question. */
static const row_t origins_rows[] = {
		{"268=2001", ""},
		{"v18='24201", "242-01"},
		{"v18='24201}v513=16 v18='26201", "262-01"},
		{"v18='24201}268=2001}v513=12", "242-01"},
		{"v18='24201}v513=16 v18='nowhere", ""},
		{EUTRAN " v18='24202}" IN_NORWAY, "242-02@"},
		{EUTRAN " v18='24201}" IN_FRANCE, "208-01@"},
		{EUTRAN " " IN_NORWAY "}v513=16 v18='26201", "262-01"},
		{WLAN " v18='26201", ""},
		{"v1027=6 v18='26201", ""},
		{"v1027=9 v18='26201", ""},
		{"v1027=5 " WLAN " v18='26201", ""},
		{"v1027=6 v1032=2001 v18='26201", "262-01"},
		{WLAN " v18='26201}" IN_NORWAY, "242-01@"},
		{WLAN " " IN_NORWAY "}268=2001 " WLAN " v18='26201", "242-01@"},
		{WLAN " " IN_NORWAY "}v513=16 v18='26201", ""},
		{EUTRAN " v18='24201 " IN_NORWAY "}" WLAN, "?"},
		{"v1027=8 v18='24201}268=2001 " WLAN, "?"},
		{EUTRAN " v18='24201}" WLAN " " IN_FRANCE, "208-01@"},
		{WLAN " " IN_NORWAY "}v1027=5", "?"},
		{WLAN " " IN_NORWAY "}268=2001 " EUTRAN, ""},
		{WLAN " " IN_NORWAY "}" EUTRAN " v18='26201", "262-01"},
		{EUTRAN " v18='24201}v1032=1006", "242-01"},
};

START_TEST(origins)
{
	rx_origin_t origin = {0};
	bool ask = false;

	for(const char *next = origins_rows[_i].given; next;) {
		rx_report_t report = report_of(next);

		ask = rx_origin_update(&origin, &report);
		if((next = strchr(next, '}')))
			next++;
	}
	ck_assert_str_eq(format("%s%s%s", rx_origin_plmn(&origin),
							 origin.location[0] ? "@" : "", ask ? "?" : ""),
			origins_rows[_i].expected);
}
END_TEST

#define FRENCH "208011234567890"
#define NUMBER "33612345678"
#define DEVICE "35209900176148"
#define HOME(mnc, mcc) "ims.mnc" mnc ".mcc" mcc ".3gppnetwork.org"
#define TEMPORARY "sip:" FRENCH "@" HOME("001", "208")
#define ASSOCIATED \
	"sip:+" NUMBER "@" HOME("001", "208") ";user=phone tel:+" NUMBER

typedef struct caller
{
	rx_identities_t known;
	const char *claim, *expected;
} caller_t;

static const char *joined(rx_uris_t uris)
{
	return format(
			"%s%s%s", uris.uri[0], uris.count > 1 ? " " : "", uris.uri[1]);
}

/* The claim is the domain of From. */
static const caller_t asserted_rows[] = {
		{{NUMBER, FRENCH, ""}, "", "tel:+" NUMBER " " TEMPORARY},
		{{NUMBER, "", DEVICE}, "", "tel:+" NUMBER},
		{{"", FRENCH, ""}, "anonymous.invalid", TEMPORARY},
		{{"", "", DEVICE}, "", ""},
		{{"", FRENCH, ""}, HOME("001", "262"), TEMPORARY},
		{{"", "310260123", ""}, "", "sip:310260123@" HOME("260", "310")},
		{{"", "405854123", ""}, "", "sip:405854123@" HOME("854", "405")},
		{{"", "405025123", ""}, "", "sip:405025123@" HOME("025", "405")},
		{{"", "405521234", ""}, "", "sip:405521234@" HOME("052", "405")},
		{{"", "376350123", ""}, "IMS.MNC350.MCC376.3gppnetwork.org",
				"sip:376350123@" HOME("350", "376")},
		{{"", "722341234", ""}, HOME("034", "722"),
				"sip:722341234@" HOME("034", "722")},
};

START_TEST(asserted)
{
	const caller_t *row = &asserted_rows[_i];

	ck_assert_str_eq(joined(rx_asserted(&row->known,
							 &(rx_claim_t){.host = em_str(row->claim)})),
			row->expected);
}
END_TEST

/* The claim is the user of To, a space, and the instance. */
static const caller_t registers_rows[] = {
		{{NUMBER, FRENCH, ""}, FRENCH " ", ASSOCIATED},
		{{"", FRENCH, ""}, FRENCH " ", TEMPORARY},
		{{NUMBER, "", ""}, " ", "the PCRF gave no IMSI"},
		{{NUMBER, FRENCH, ""}, "208011234567891 ",
				"the IMSI is not the PCRF's"},
		{{NUMBER, FRENCH, ""}, "20801123456789 ", "the IMSI is not the PCRF's"},
		{{NUMBER, FRENCH, ""}, "+" NUMBER " ", "the IMSI is not the PCRF's"},
		{{"", FRENCH, DEVICE}, FRENCH " <urn:gsma:imei:35209900-176148-0>",
				TEMPORARY},
		{{"", FRENCH, DEVICE},
				FRENCH " \"<URN:GSMA:IMEI:35209900-176148-7;svn=42>\"",
				TEMPORARY},
		{{"", FRENCH, DEVICE}, FRENCH " <urn:uuid:f81d4fae>", TEMPORARY},
		{{"", FRENCH, ""}, FRENCH " <urn:gsma:imei:35209900-176149-0>",
				TEMPORARY},
		{{"", FRENCH, DEVICE}, FRENCH " <urn:gsma:imei:35209900-176149-0>",
				"the IMEI is not the PCRF's"},
		{{"", FRENCH, DEVICE}, FRENCH " \"<urn:gsma:imei:45209900-176148-0>\"",
				"the IMEI is not the PCRF's"},
		{{"", FRENCH, DEVICE}, FRENCH " <urn:gsma:imei:35209900",
				"the IMEI is not the PCRF's"},
};

START_TEST(registers)
{
	const caller_t *row = &registers_rows[_i];
	const char *space = strchr(row->claim, ' ');
	rx_claim_t claim = {.user = {row->claim, (size_t)(space - row->claim)},
			.instance = em_str(space + 1)};
	const char *refusal = rx_refusal(&row->known, &claim);

	ck_assert_str_eq(
			refusal ? refusal : joined(rx_associated(&row->known, &claim)),
			row->expected);
}
END_TEST

/* Events in lower case: needed, released, unsent, accepted ('+'), refused ('-'),
 * overdue, aborted, ended. In upper case, each step that must follow them: Ask,
 * End, Retire, Free. Nothing else may be due. */
static const char *const lives_rows[] = {
		"nA+ nA+ rEe RF",
		"nA r +Ee RF",
		"nA-R nA+ rEe RF",
		"nAuRAuRA+ nAuA+",
		"nA+ nA-Ee RA+",
		"nAn+A+",
		"nAoEe R nA+",
		"nAoE+e R",
		"nA+ rEoEuEoEoRF",
		"nA+ aoEe R nA+",
		"nAa+oEe R",
		"nA+ rEae RF",
		"nA+ e-+ nA+",
		"nAr-RF",
		"+EeF",
};

START_TEST(lives)
{
	static const char events[] = "nr.u+-oae", steps[] = ".AERF";
	rx_life_t life = {0};

	for(const char *c = lives_rows[_i]; *c; c++) {
		char due = steps[rx_life_next(&life)];

		/* A report may come between a session's end and its retirement. */
		ck_assert(due != 'R' || !rx_life_is_open(&life));
		if(strchr(steps, *c)) {
			ck_assert_msg(due == *c, "%c is due at \"%s\"", due, c);
			if(*c == 'F')
				return;
			rx_life_take(&life, RX_STARTED);
		} else if(*c != ' ') {
			ck_assert_msg(due == '.' || c == lives_rows[_i],
					"%c is due at \"%s\"", due, c);
			rx_life_take(&life, strchr(events, *c) - events);
		}
	}
	ck_assert_int_eq(rx_life_next(&life), RX_WAIT);
}
END_TEST

Suite *rx_suite(void)
{
	Suite *suite = suite_create("rx");

	ADD_TABLE(suite, reports);
	ADD_TABLE(suite, origins);
	ADD_TABLE(suite, asserted);
	ADD_TABLE(suite, registers);
	ADD_TABLE(suite, lives);
	return suite;
}
