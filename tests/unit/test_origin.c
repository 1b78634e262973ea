/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a request comes from, and over which access. */
#include "support.h"

/* "abroad 208-01 FR alpha by script", with what is known of each. */
static const char *origin(const em_decision_t *decision)
{
	const em_origin_t *found = &decision->origin;
	const em_list_t *country = em_origin_country(found);
	const char *text = em_whereabouts_names[found->whereabouts];
	char plmn[EM_PLMN_TEXT_MAX];

	if(found->place.kind == EM_BY_PLMN)
		text = format("%s %s", text, em_plmn_text(found->place.plmn, plmn));
	if(country)
		text = format("%s %s", text, country->name);
	if(found->partner)
		text = format("%s %s", text, found->partner->name);
	if(found->evidence != EM_NO_EVIDENCE && found->evidence != EM_FROM_HANDSET)
		text = format("%s by %s", text, em_evidence_names[found->evidence]);
	return text;
}

#define SOS "urn:service:sos"
#define CELL(id) PANI "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=" id
#define ALPHA "abroad 208-01 FR alpha"
#define BETA "abroad 208-010 FR beta"

static const call_t places_rows[] = {
		{SOS, "origin=262-01", "home 262-01 DE by script"},
		{SOS, "origin= de ", "home DE by script"},
		{SOS, "origin=262-002", "home 262-002 DE by script"},
		{SOS, "origin=26207", "home 262-07 DE national by script"},
		{SOS, "origin=208-01", ALPHA " by script"},
		{SOS, "origin=208-003", "abroad 208-003 FR by script"},
		{SOS, "origin=901-14", "abroad 901-14 FR beta by script"},
		{SOS, "origin=441-00", "abroad 441-00 JP by script"},
		{SOS, "origin=425-01", "abroad 425-01 by script"},
		{SOS, "origin=BR", "abroad by script"},
		{SOS, "origin=199-01", "unknown"},
		{SOS, "origin=200-01", "abroad 200-01 by script"},
		{SOS, "origin=799-01", "abroad 799-01 by script"},
		{SOS, "origin=800-01", "unknown"},
		{SOS, "", "unknown"},
};
CALLS(places, world(PROCEED), origin)

#define TEN_TOO PROCEED "<partner name='ten' country='FR' plmn='208-10'/>"

static const trial_t padded_mnc_rows[] = {
		{PROCEED, {SOS, "origin=208-001", ALPHA " by script"}},
		{PROCEED, {SOS, "origin=262001", "home 262-01 DE by script"}},
		{PROCEED, {SOS, "held-origin=208-001", ALPHA " by registration"}},
		{PROCEED, {SOS, "held-origin=ims.mnc001.mcc208.3gppnetwork.org",
						  ALPHA " by registration"}},
		{PROCEED, {SOS, "origin=mnc001.mcc208.3gppnetwork.org",
						  ALPHA " by script"}},
		{TEN_TOO, {SOS, "origin=208-010", BETA " by script"}},
		{TEN_TOO, {SOS, "origin=208-10", "abroad 208-10 FR ten by script"}},
		{PROCEED, {SOS, "origin=208-10", "abroad 208-10 FR by script"}},
		{PROCEED, {SOS, "origin=208-101", "abroad 208-101 FR by script"}},
		/* A cell identity's length tells how long its MNC is. */
		{PROCEED, {SOS, PANI LTE("208001"), "abroad 208-001 FR"}},
};
TRIALS(padded_mnc, world, origin)

static const trial_t own_mcc_rows[] = {
		{PROCEED "<country code='XA' mcc='262'/>",
				{SOS, "origin=262-99", "unknown 262-99 by script"}},
		{PROCEED "<country code='XA' mcc='001'/>",
				{SOS, "origin=001-01", "abroad 001-01 XA by script"}},
		{PROCEED "<operator country='DE' "
				 "uri='sip:p'><plmn>001-01</plmn></operator>",
				{SOS, "origin=001-01", "home 001-01 DE by script"}},
};
TRIALS(own_mcc, world, origin)

static const call_t cell_lengths_rows[] = {
		{SOS, PANI "3GPP-GERAN;cgi-3gpp=2080100A100B2", ALPHA},
		{SOS, PANI "3GPP-GERAN;cgi-3gpp=20801000A100B2", BETA},
		{SOS, PANI "3GPP-UTRAN;utran-sai-3gpp=2080100A100B2", ALPHA},
		{SOS, PANI "3GPP-UTRAN;utran-sai-3gpp=20801000A100B2", BETA},
		{SOS, CELL("2080100a10000001"), ALPHA},
		{SOS, CELL("20801000a10000001"), BETA},
		{SOS, CELL("208010000a10000001"), ALPHA},
		{SOS, CELL("2080100000a10000001"), BETA},
		{SOS, CELL("208010000a1000000001"), ALPHA},
		{SOS, CELL("2080100000a1000000001"), BETA},
		{SOS, CELL("208010000a100000000100000000001"), ALPHA},
		{SOS, CELL("2080100000a100000000100000000001"), BETA},
		{SOS, CELL("2080100a1000001"), "abroad 208 FR"},
		{SOS, CELL("2080100A100B2"), "abroad 208 FR"},
		{SOS, CELL("20801f00a10000001"), "abroad 208 FR"},
		{SOS, PANI "3GPP-E-UTRAN-ProSe-UNR;utran-cell-id-3gpp=2080176B4321",
				ALPHA},
		{SOS, PANI "3GPP-E-UTRAN-ProSe-UNR ;utran-cell-id-3gpp=20801076B4321",
				BETA},
		{SOS,
				PANI
				"3GPP-NR-ProSe-L2UNR;utran-cell-id-3gpp=208010000a1000000001",
				ALPHA},
		{SOS,
				PANI
				"3GPP-NR-ProSe-L3UNR;utran-cell-id-3gpp=2080100000a1000000001",
				BETA},
		{SOS, CELL("20"), "unknown"},
		{SOS, CELL("2a80100a10000001"), "unknown"},
		{SOS, CELL("262 and so on"), "unknown"},
};
CALLS(cell_lengths, world(PROCEED), origin)

static const call_t header_shapes_rows[] = {
		{SOS, PANI "3GPP-NR-TDD;utran-cell-id-3gpp=0010100000100066C000",
				"unknown"},
		{SOS,
				PANI "3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=7241100a10000001;"
					 "local-time-zone=\"UTC-08:00\",3GPP-E-UTRAN; "
					 "utran-cell-id-3gpp=7241100a10000002",
				"abroad 724-11"},
		{SOS, PANI "IEEE-802.11; country=RO;i-wlan-node-id=001122334455",
				"abroad"},
		{SOS, PANI "IEEE-802.11", "unknown"},
		{SOS, PANI "IEEE-802.11;Country = \"de\"", "home DE"},
		{SOS, PANI "IEEE-802.11;country=DEU", "unknown"},
		{SOS, CELL("\"2080100a10000001\""), ALPHA},
		{SOS, PANI "3GPP-NR;\r\n\tUTRAN-Cell-ID-3GPP=2080100a10000001", ALPHA},
		{SOS, PANI "ADSL;x=\"a,\\\";country=DE\";;=;country=FR", "abroad FR"},
		{SOS, PANI "ADSL;x=\"open;country=DE\\", "unknown"},
		{SOS, PANI ",,", "unknown"},
		{SOS, "p-access-network-info:" LTE("20801"), ALPHA},
		{SOS, "P-Visited-Network-ID: " LTE("20801"), "unknown"},
		{"tel:112;phone-context=ims.mnc001.mcc262.3gppnetwork.org", "",
				"unknown"},
};
CALLS(header_shapes, world(PROCEED), origin)

#define NETWORK PANI LTE("24201") ";network-provided"
#define HANDSET PANI LTE("22201")
#define LAST(age) "Cellular-Network-Info: " LTE("22801") ";cell-info-age=" age
#define WLAN PANI "IEEE-802.11"

static const char all_evidence[] =
		PROCEED "<last-cell max-age='600'/>"
				"<assume access='wlan webrtc' origin='PK'/>"
				"<assume access='fixed webrtc' origin='262-01'/>";

static const call_t order_of_evidence_rows[] = {
		{SOS, "origin=JP|trusted=yes|" NETWORK, "abroad JP by script"},
		{SOS, "origin=999-99|" HANDSET, "abroad 222-01 IT"},
		{SOS, "trusted=yes|" HANDSET "|" NETWORK,
				"abroad 242-01 NO by network-provided"},
		{SOS, HANDSET "|" NETWORK, "abroad 222-01 IT"},
		{SOS, "trusted=no|" NETWORK "|" HANDSET, "abroad 242-01 NO"},
		{SOS, "trusted=yes|" WLAN ";network-provided|" HANDSET,
				"abroad 222-01 IT"},
		{SOS, WLAN "," LTE("00101") "|" HANDSET, "abroad 222-01 IT"},
		{SOS, WLAN ";country=FR|" HANDSET, "abroad FR"},
		{SOS, LAST("1") "|" HANDSET, "abroad 222-01 IT"},
		{SOS, WLAN "|" LAST("600"), "abroad 228-01 CH by last-cell"},
		{SOS, WLAN "|P-" LAST("0"), "abroad 228-01 CH by last-cell"},
		{SOS, WLAN "|" LAST("601"), "abroad PK by assume"},
		{SOS, LAST("4294967297"), "unknown"},
		{SOS, LAST("-1"), "unknown"},
		{SOS, "Cellular-Network-Info: " LTE("22801"), "unknown"},
		{SOS, "websocket", "abroad PK by assume"},
		{SOS, PANI "VDSL2", "home 262-01 DE by assume"},
		{SOS, PANI "VDSL2;country=FR", "abroad FR"},
		{SOS, PANI "3GPP-NR", "unknown"},
};
CALLS(order_of_evidence, world(all_evidence), origin)

#define HELD "held-origin=242-01|"
#define NORWAY "abroad 242-01 NO by registration"

static const call_t held_origin_rows[] = {
		{SOS, HELD, NORWAY},
		{SOS, HELD PANI LTE("26201"), NORWAY},
		{SOS, HELD PANI LTE("26201") ";network-provided", NORWAY},
		{SOS, HELD PANI "DOCSIS|" LAST("1"), NORWAY},
		{SOS, HELD "origin=JP", "abroad JP by script"},
		{SOS, HELD "trusted=yes|" HANDSET ";network-provided",
				"abroad 222-01 IT by network-provided"},
		{SOS, "held-origin=999-99|" HANDSET, "abroad 222-01 IT"},
		/* R.3.2.1 */
		{SOS, HELD WLAN "|" LAST("1"), "abroad 228-01 CH by last-cell"},
		{SOS, HELD PANI "WLAN-no-PS", "abroad PK by assume"},
		{SOS, "held-location=242-01|" WLAN ";country=DE|" LAST("1"), NORWAY},
};
CALLS(held_origin, world(all_evidence), origin)

START_TEST(outranked_header_is_no_evidence)
{
	em_plan_t *plan = load(world(PROCEED));
	em_request_t request = request_of(&(call_t){SOS, HELD HANDSET, ""});
	em_origin_t found;

	em_find_origin(plan, &request, &found);
	ck_assert_uint_eq(found.header_value.len, 0);
	em_plan_free(plan);
}
END_TEST

#define UNDATED "Cellular-Network-Info: " LTE("22801")
#define DATED(time) "P-" UNDATED ";cell-time=" time
#define TEN_O_CLOCK "now=1797760800|" /* 2026-12-20T10:00:00Z */
#define ANY_AGE PROCEED "<last-cell/>"
#define RECENT PROCEED "<last-cell max-age='600'/>"
#define SWISS "abroad 228-01 CH by last-cell"

static const trial_t last_cell_rows[] = {
		{ANY_AGE, {SOS, WLAN "|" UNDATED, SWISS}},
		{ANY_AGE, {SOS, LAST("999999999"), SWISS}},
		{ANY_AGE, {SOS, LAST("soon"), SWISS}},
		{ANY_AGE, {SOS, DATED("2026-12-20T10:00:00Z"), SWISS}},
		{ANY_AGE, {SOS, TEN_O_CLOCK DATED("1971-01-01T00:00:00Z"), SWISS}},
		{ANY_AGE, {SOS, UNDATED "|" HANDSET, "abroad 222-01 IT"}},
		{PROCEED "<last-cell max-age='999999999'/>", {SOS, UNDATED, "unknown"}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("2026-12-20T09:50:00Z"), SWISS}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("2026-12-20T09:49:59Z"), "unknown"}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("\"2026-12-20T10:00:00Z\""), SWISS}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("2026-12-20T10:10:00Z"), SWISS}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("2026-12-20T10:10:01Z"), "unknown"}},
		{RECENT, {SOS, TEN_O_CLOCK DATED("yesterday"), "unknown"}},
		{RECENT, {SOS,
						 TEN_O_CLOCK DATED(
								 "2026-12-20T10:00:00Z;cell-info-age=601"),
						 "unknown"}},
		{RECENT, {SOS, DATED("2026-12-20T10:00:00Z"), "unknown"}},
		{RECENT, {SOS, "now=60|" UNDATED, "unknown"}},
		{RECENT, {SOS, DATED("1970-01-01T00:00:01Z"), "unknown"}},
};
TRIALS(last_cell, world, origin)

static const trial_t docsis_rows[] = {
		{PROCEED, {SOS, PANI "DOCSIS", "home DE by docsis"}},
		{PROCEED, {SOS, PANI " docsis ;network-provided", "home DE by docsis"}},
		{PROCEED, {SOS, PANI "DOCSIS;country=FR", "abroad FR"}},
		{PROCEED, {SOS, "origin=FR|" PANI "DOCSIS", "abroad FR by script"}},
		{ANY_AGE, {SOS, PANI "DOCSIS|" UNDATED, SWISS}},
		{PROCEED "<assume access='fixed' origin='FR'/>",
				{SOS, PANI "DOCSIS", "abroad FR by assume"}},
		{PROCEED, {SOS, "trusted=yes|" PANI "DOCSIS|" WLAN ";network-provided",
						  "unknown"}},
		{ANY_AGE, {SOS, "Cellular-Network-Info: DOCSIS", "unknown"}},
		{PROCEED, {SOS, PANI "ADSL;dsl-location=\"line 1\"", "unknown"}},
};
TRIALS(docsis, world, origin)

static const trial_t only_by_plan_rows[] = {
		{PROCEED, {SOS, LAST("1"), "unknown"}},
		{PROCEED, {SOS, "websocket", "unknown"}},
		{PROCEED "<assume origin='DE'/>", {SOS, WLAN, "home DE by assume"}},
		{PROCEED "<assume access='unknown' origin='DE'/>",
				{SOS, WLAN, "unknown"}},
};
TRIALS(only_by_plan, world, origin)

static const char *access_name(const em_decision_t *decision)
{
	return em_access_names[decision->origin.access];
}

static const call_t accesses_rows[] = {
		{SOS, PANI "3GPP-GERAN", "geran"},
		{SOS, PANI "3GPP-UTRAN-TDD", "utran"},
		{SOS, PANI "3gpp-e-utran-fdd", "eutran"},
		{SOS, PANI "3GPP-NR-FDD", "nr"},
		{SOS, PANI "3GPP-WLAN", "wlan"},
		{SOS, PANI "IEEE-802.11n", "wlan"},
		{SOS, PANI "IEEE-802.3ab", "fixed"},
		{SOS, PANI "ADSL2+", "fixed"},
		{SOS, PANI "DOCSIS", "fixed"},
		{SOS, PANI "GPON", "fixed"},
		{SOS, PANI "G-PON", "fixed"}, /* as 5.2.1 spells it */
		{SOS, PANI "3GPP2-1X", "unknown"},
		{SOS, PANI "3GPP-GAN", "unknown"},
		{SOS, WLAN "|" NETWORK, "wlan"},
		{SOS, "trusted=yes|" WLAN "|" NETWORK, "eutran"},
		{SOS, "origin=DE|websocket|" WLAN, "wlan"},
		{SOS, "websocket", "webrtc"},
		{SOS, LAST("1"), "unknown"},
};
CALLS(accesses, world(all_evidence), access_name)

/* TS 24.229 7.2A.4.3, items 1, 1A, 14 and 15, by the access that each is. */
static const char *const every_type_and_class_rows[][2] = {
		{"geran", "3GPP-GERAN"},
		{"utran", "3GPP-UTRAN 3GPP-UTRAN-FDD 3GPP-UTRAN-TDD 3GPP-HSPA"},
		{"eutran", "3GPP-E-UTRAN 3GPP-E-UTRAN-FDD 3GPP-E-UTRAN-TDD "
				   "3GPP-E-UTRAN-ProSe-UNR"},
		{"nr", "3GPP-NR 3GPP-NR-FDD 3GPP-NR-TDD 3GPP-NR-U 3GPP-NR-U-FDD "
			   "3GPP-NR-U-TDD 3GPP-NR-SAT 3GPP-NR-ProSe-L2UNR "
			   "3GPP-NR-ProSe-L3UNR"},
		{"wlan", "IEEE-802.11 IEEE-802.11a IEEE-802.11b IEEE-802.11g "
				 "IEEE-802.11n IEEE-802.11ac 3GPP-WLAN WLAN-no-PS "
				 "untrusted-non-3GPP-VIRTUAL-EPC"},
		{"fixed", "ADSL ADSL2 ADSL2+ RADSL SDSL HDSL HDSL2 G.SHDSL VDSL IDSL "
				  "xDSL DOCSIS GPON XGPON1 IEEE-802.3 IEEE-802.3a IEEE-802.3e "
				  "IEEE-802.3i IEEE-802.3j IEEE-802.3u IEEE-802.3ab "
				  "IEEE-802.3ae IEEE-802.3ah IEEE-802.3ak IEEE-802.3aq "
				  "IEEE-802.3an IEEE-802.3y IEEE-802.3z"},
		{"unknown", "3GPP2 3GPP2-1X 3GPP2-1X-HRPD 3GPP2-UMB 3GPP2-1X-Femto "
					"3GPP-GAN DVB-RCS2 GSTN VIRTUAL-no-PS"},
};

START_TEST(every_type_and_class)
{
	const char *const *row = every_type_and_class_rows[_i];
	em_str_t types = em_str(row[1]), type;

	while(em_next_word(&types, &type))
		check_call(SMALL("", ""),
				&(call_t){SOS, format(PANI "%.*s", (int)type.len, type.s),
						row[0]},
				access_name);
}
END_TEST

static const call_t header_count_rows[] = {
		{SOS, "", "abroad 222-01 IT"},
		{SOS, WLAN, "unknown"},
		{SOS, HELD WLAN, NORWAY},
		{SOS, "origin=DE|" LAST("1"), "home DE by script"},
};

/* Each row comes after 32 access headers, with an <assume> for any access. */
START_TEST(header_count)
{
	call_t call = header_count_rows[_i];

	for(int i = 0; i < 32; i++)
		call.facts = format("%s|%s", i ? WLAN : HANDSET, call.facts);
	check_call(world(PROCEED "<assume origin='DE'/>"), &call, origin);
}
END_TEST

static const char *const bad_facts_rows[][2] = {
		{"origin", ""},
		{"origin", "262"},
		{"origin", "262-1"},
		{"origin", "262-0001"},
		{"origin", "262-01 262-02"},
		{"origin", "DEU"},
		{"origin", "D1"},
		{"subscriber", "FR"},
		{"subscriber", "sip:a@example.net"},
		{"subscriber", "sip:a@ims.mnc01.mcc208.3gppnetwork.org"},
		{"subscriber", "sip:a@ims.mnc001.mcc208.3gppnetwork.org.example"},
		{"trusted", "maybe"},
		{"registration", "sos"},
		{"held-origin", "home"},
		{"held-location", ""},
		{"media", "pstn"},
		{"bearer", "sos"},
		{"local-registration", "1"},
		{"colour", "DE"},
};

START_TEST(bad_facts)
{
	const char *const *row = bad_facts_rows[_i];
	em_facts_t facts = request_of(
			&(call_t){SOS,
					"origin=NO|subscriber=222-01|trusted=yes|registration=none",
					""})
							   .facts;

	ck_assert(!em_facts_set(&facts, em_str(row[0]), em_str(row[1])));
	ck_assert_str_eq(facts.origin.country, "NO");
	ck_assert_int_eq(facts.subscriber.plmn.mcc, 222);
	ck_assert(facts.trusted && facts.registration == EM_NO_REGISTRATION);
}
END_TEST

Suite *origin_suite(void)
{
	Suite *suite = suite_create("origin");

	ADD_TABLE(suite, places);
	ADD_TABLE(suite, padded_mnc);
	ADD_TABLE(suite, own_mcc);
	ADD_TABLE(suite, cell_lengths);
	ADD_TABLE(suite, header_shapes);
	ADD_TABLE(suite, order_of_evidence);
	ADD_TABLE(suite, held_origin);
	add_runs(suite, outranked_header_is_no_evidence, 1);
	ADD_TABLE(suite, last_cell);
	ADD_TABLE(suite, docsis);
	ADD_TABLE(suite, only_by_plan);
	ADD_TABLE(suite, accesses);
	ADD_TABLE(suite, every_type_and_class);
	ADD_TABLE(suite, header_count);
	ADD_TABLE(suite, bad_facts);
	return suite;
}
