/* SPDX-License-Identifier: GPL-2.0-or-later */
/* TS 24.371 7.4.4: the lists of a normal registration, and the action. */
#include "support.h"

static const call_t item_1_own_country_rows[] = {
		{"tel:112", "origin=262-01", "proceed sos"},
		{"tel:110", "origin=DE", "proceed sos.police"},
		{"tel:15", "origin=262-01", "none"},
		{"tel:115", "origin=DE", "none"},
		{"tel:110", "origin=262-07", "proceed sos.police"},
		{"tel:124124", "origin=262-07", "proceed sos.marine"},
		{"tel:124124", "origin=DE", "proceed sos.marine"},
		{"tel:124124", "origin=262-01", "none"},
		{"tel:124124", "origin=262-99", "none"},
		{"tel:110", "origin=208-01", "reject sos.police"},
		{"tel:110", "origin=BR", "reject sos.police"},
		{"tel:110", "origin=724-11", "reject sos.police"},
		{"tel:15", "origin=BR", "none"},
		{"tel:124124", "origin=FR", "none"},
};
CALLS(item_1_own_country, world(PROCEED), outcome)

static const call_t item_2_roaming_partner_rows[] = {
		{"tel:15", "origin=208-01", "reject sos.ambulance"},
		{"tel:115", "origin=208-02", "reject sos.country-specific.fr.115"},
		{"tel:114", "origin=208-01", "none"},
		{"tel:+33114", "origin=208-01", "none"},
		{"tel:114", "origin=208-010", "reject sos"},
		{"tel:196", "origin=208-010", "reject sos.marine"},
		{"tel:196", "origin=208-10", "none"},
		{"tel:196", "origin=208-01", "none"},
		{"tel:118", "origin=208-01", "none"},
		/* A network that is nobody's has the country's list alone. */
		{"tel:114", "origin=208-99", "reject sos"},
		{"tel:115", "origin=208-99", "none"},
		{"tel:17", "origin=208-99", "reject sos.police"},
		/* Where only the country is known, any partner could be the one. */
		{"tel:115", "origin=FR", "reject sos.country-specific.fr.115"},
		{"tel:196", "origin=FR", "reject sos.marine"},
		{"tel:196", PANI "3GPP-NR;utran-cell-id-3gpp=208", "reject sos.marine"},
		{"tel:114", "origin=FR", "reject sos"},
		{"tel:17", "origin=FR", "reject sos"},
};
CALLS(item_2_roaming_partner, world(PROCEED), outcome)

static const call_t item_3_all_lists_rows[] = {
		{"tel:112", "", "reject sos"},
		{"tel:10111", "", "reject sos.police"},
		{"tel:196", "", "reject sos.marine"},
		{"tel:124124", "", "reject sos.marine"},
		{"tel:114", "", "reject sos"},
		{"tel:100", "", "reject sos.police"},
		{"tel:196", "origin=001-01", "reject sos.marine"},
		{"tel:116", "", "none"},
};
CALLS(item_3_all_lists, world(PROCEED), outcome)

static const trial_t item_a_policy_at_home_rows[] = {
		{REJECT, {"tel:110", "origin=262-01", "reject sos.police"}},
		{PROCEED, {"tel:110", "origin=262-01", "proceed sos.police"}},
		{REJECT ECSCF, {"urn:service:sos", "origin=DE", "reject sos"}},
		{PROCEED, {"urn:service:sos", "origin=DE", "proceed sos"}},
		{OPERATOR_AS("epcscf") REJECT, {"tel:112", "origin=DE", "reject sos"}},
		{OPERATOR_AS("epcscf") PROCEED,
				{"tel:112", "origin=DE", "proceed sos"}},
};
TRIALS(item_a_policy_at_home, world, outcome)

#define INSIST \
	"<policy action='proceed'><when action='proceed'/></policy>" ECSCF

static const trial_t item_b_reject_elsewhere_rows[] = {
		{PROCEED, {"tel:112", "origin=208-01", "reject sos"}},
		{PROCEED, {"urn:service:sos", "origin=BR", "reject sos"}},
		{PROCEED, {"urn:service:sos", "", "reject sos"}},
		{REJECT, {"tel:112", "origin=FR", "reject sos"}},
		{INSIST, {"tel:112", "origin=FR", "reject sos"}},
		{INSIST, {"tel:112", "", "reject sos"}},
		{OPERATOR_AS("epcscf") PROCEED,
				{"tel:15", "origin=FR", "reject sos.ambulance"}},
		{OPERATOR_AS("epcscf") PROCEED, {"tel:112", "websocket", "reject sos"}},
};
TRIALS(item_b_reject_elsewhere, world, outcome)

static const call_t place_decides_the_service_rows[] = {
		{"tel:17", "origin=208-01", "reject sos.marine"},
		{"tel:17", "origin=208-010", "reject sos.police"},
		{"tel:110", "origin=NO", "reject sos.fire"},
		{"tel:110", "", "reject sos"},
		{"tel:118", "origin=IT", "reject sos.ambulance"},
		{"tel:118", "origin=CH", "reject sos.fire"},
		{"tel:118", "origin=441-00", "reject sos.marine"},
		{"tel:118", "origin=DE", "none"},
		{"tel:118", "", "reject sos"},
		{"tel:15", "origin=FR", "reject sos.ambulance"},
		{"tel:15", "origin=PK", "reject sos.police"},
		{"tel:15", "", "reject sos"},
};
CALLS(place_decides_the_service, world(PROCEED), outcome)

static const call_t several_services_rows[] = {
		{"tel:119", "origin=JP", "reject sos.fire"},
		{"tel:119", "origin=440-10", "reject sos.fire"},
		{"tel:119", "", "reject sos"},
		{"tel:19222", "origin=DE", "proceed sos.ambulance"},
		{"tel:19222", "origin=FR", "reject sos"},
		{"tel:102", "origin=IL", "reject sos.fire"},
		{"tel:102", "origin=425-01", "reject sos"},
};
CALLS(several_services, world(PROCEED), outcome)

static const call_t mcc_shared_abroad_rows[] = {
		{"tel:100", "origin=425-01", "reject sos.police"},
		{"tel:101", "origin=425-01", "reject sos"},
		{"tel:101", "origin=425-05", "reject sos.fire"},
		{"tel:101", "origin=IL", "reject sos.ambulance"},
		{"tel:110", "origin=425-01", "reject sos.police"},
		{"tel:15", "origin=425-01", "none"},
};
CALLS(mcc_shared_abroad, world(PROCEED), outcome)

static const char neighbour[] = PROCEED
		"<country code='XA' mcc='262 300'>"
		"<number service='fire'>110</number><number>999</number></country>"
		"<partner name='x' country='XA' plmn='262-50'/>";

static const call_t mcc_shared_with_home_rows[] = {
		{"tel:112", "origin=262-99", "reject sos"},
		{"tel:999", "origin=262-99", "reject sos"},
		{"tel:110", "origin=262-99", "reject sos"},
		{"tel:15", "origin=262-99", "none"},
		{"tel:110", "origin=262-01", "proceed sos.police"},
		{"tel:999", "origin=262-01", "none"},
		{"tel:110", "origin=XA", "reject sos.fire"},
		{"tel:110", "origin=300-01", "reject sos.fire"},
		{"tel:110", "origin=262-50", "reject sos.fire"},
};
CALLS(mcc_shared_with_home, world(neighbour), outcome)

static const char jersey[] = PLAN(PROCEED
		"<operator country='JE' uri='sip:p'><plmn>234-50</plmn></operator>"
		"<country code='JE' mcc='234'><number>999</number></country>"
		"<country code='GB' mcc='234 235'><number>18000</number></country>");

static const call_t mcc_of_a_larger_neighbour_rows[] = {
		{"tel:999", "origin=234-50", "proceed sos"},
		{"tel:18000", "origin=234-50", "none"},
		{"tel:999", "origin=234-15", "reject sos"},
		{"tel:18000", "origin=234-15", "reject sos"},
		{"tel:999", "origin=235-01", "reject sos"},
};
CALLS(mcc_of_a_larger_neighbour, jersey, outcome)

static const call_t methods_rows[] = {
		{"tel:112", "method=MESSAGE", "reject sos"},
		{"tel:112", "method=OPTIONS", "reject sos"},
		{"tel:112", "method=SUBSCRIBE", "reject sos"},
		{"tel:112", "method=NEWFANGLED", "reject sos"},
		{"tel:112", "method=ACKNOWLEDGE", "reject sos"},
		{"tel:112", "method=ACK", "none"},
		{"urn:service:sos", "method=CANCEL", "none"},
		{"urn:service:sos", "method=REGISTER", "none"},
};
CALLS(methods, world(PROCEED), outcome)

Suite *association_suite(void)
{
	Suite *suite = suite_create("association");

	ADD_TABLE(suite, item_1_own_country);
	ADD_TABLE(suite, item_2_roaming_partner);
	ADD_TABLE(suite, item_3_all_lists);
	ADD_TABLE(suite, item_a_policy_at_home);
	ADD_TABLE(suite, item_b_reject_elsewhere);
	ADD_TABLE(suite, place_decides_the_service);
	ADD_TABLE(suite, several_services);
	ADD_TABLE(suite, mcc_shared_abroad);
	ADD_TABLE(suite, mcc_shared_with_home);
	ADD_TABLE(suite, mcc_of_a_larger_neighbour);
	ADD_TABLE(suite, methods);
	return suite;
}
