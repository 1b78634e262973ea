/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A plan for the whole world: <countries>, <ordinary> and test numbers. */
#include "support.h"

#define IN(code, plmn, parts)                                             \
	PLAN("<operator country='" code "' uri='sip:p'><plmn>" plmn "</plmn>" \
		 "</operator><policy action='proceed'><when registration='none' " \
		 "action='proceed'/></policy>" ECSCF                              \
		 "<catalogue href='world.xml'/>" parts)
#define ALL "<countries from='catalogue'/>"
#define US(entries, parts) \
	IN("US", "310-260",    \
			"<country code='US' from='catalogue'>" entries "</country>" parts)
#define HOME "origin=310-260"
#define NONE "|registration=none"

static const trial_t countries_rows[] = {
		{US("", ALL), {"tel:988", "origin=540-01", "reject sos.fire"}},
		{US("", ALL), {"tel:+677988", "", "reject sos.fire"}},
		{US("", ALL), {"tel:988", HOME, "none"}},
		{US("", "<countries from='catalogue' except='aq, sb'/>"),
				{"tel:988", "origin=540-01", "none"}},
		{US("", "<countries from='catalogue' except='US'/>"),
				{"tel:911", HOME, "proceed sos"}},
		{US("", ALL "<country code='SB' mcc='540'/>"),
				{"tel:988", "origin=540-01", "none"}},
		{US("", ALL "<partner name='a' country='SB' plmn='540-01'>"
					"<number>1</number></partner>"),
				{"tel:988", "origin=540-01", "reject sos.fire"}},
		{IN("US", "310-260", ALL),
				{"tel:911", "origin=311-999", "proceed sos"}},
};
TRIALS(countries, , outcome)

static const trial_t home_stays_home_rows[] = {
		{US("", ALL), {"tel:911", "origin=310-999", "proceed sos"}},
		{US("", "<country code='PR' from='catalogue'/>"),
				{"tel:911", PANI LTE("310999"), "proceed sos"}},
		{US("", "<country code='PR' mcc='310'/>"),
				{"tel:911", "origin=310-999", "proceed sos"}},
		{IN("SB", "540-01", ALL "<country code='FR' mcc='208 540'/>"),
				{"tel:988", "origin=540-09", "reject sos.fire"}},
		{US("", ALL), {"tel:911", "origin=330-110", "reject sos"}},
		{US("", ALL), {"tel:911", "origin=PR", "reject sos"}},
		{IN("GB", "234-15", ALL), {"tel:999", "origin=234-99", "proceed sos"}},
		{IN("JE", "234-50", ALL), {"tel:999", "origin=234-99", "proceed sos"}},
		{IN("JE", "234-50", ALL "<country code='GB' from='catalogue'/>"),
				{"tel:999", "origin=234-99", "reject sos"}},
};
TRIALS(home_stays_home, , outcome)

#define BY_HAND                                                       \
	US("<ordinary>9 8 8</ordinary><ordinary>988</ordinary><ordinary>" \
	   "211</ordinary>",                                              \
			ALL)
#define CATALOGUED(entries, parts) \
	US("<ordinary from='catalogue'/>" entries, ALL parts)
#define PLAIN CATALOGUED("", "")

static const trial_t ordinary_rows[] = {
		{US("", ALL), {"tel:988", "", "reject sos.fire"}},
		{BY_HAND, {"tel:988", "", "none"}},
		{BY_HAND, {"sip:9-88;phone-context=h@h", PANI "IEEE-802.11", "none"}},
		{BY_HAND, {"tel:311", "", "reject sos.fire"}},
		{BY_HAND, {"tel:211", "", "none"}},
		{BY_HAND, {"tel:212", "", "reject sos.police"}},
		{PLAIN, {"tel:988", "", "none"}},
		{PLAIN, {"tel:+1311", "", "none"}},
		{PLAIN, {"tel:988", HOME NONE, "none"}},
		{PLAIN, {"tel:988", "origin=GB" NONE, "none"}},
		{PLAIN, {"tel:101", "", "reject sos.ambulance"}},
		{CATALOGUED("<dial-prefix>*67</dial-prefix>",
				 "<partner name='a' country='SB'><dial-prefix>*67"
				 "</dial-prefix></partner>"),
				{"tel:*67988", "", "none"}},
		{IN("US", "310-260",
				 ALL "<country code='US'><ordinary from='catalogue'/>"
					 "</country>"),
				{"tel:988", "", "none"}},
};
TRIALS(ordinary, , outcome)

static const trial_t ordinary_loses_no_known_caller_rows[] = {
		{PLAIN, {"tel:988", "origin=SB", "reject sos.fire"}},
		{PLAIN, {"tel:988", "origin=540-01" NONE, "reject sos.fire"}},
		{PLAIN, {"tel:988", "subscriber=540-01", "reject sos.fire"}},
		{PLAIN, {"tel:988", HOME "|subscriber=540-01", "proceed sos.fire"}},
		{PLAIN, {"tel:+677988", "", "reject sos.fire"}},
		{PLAIN, {"tel:+1311", "origin=BB", "reject sos.fire"}},
		/* Behind the prefix, an ordinary number spells an emergency one. */
		{US("<ordinary>11</ordinary><dial-prefix>3</dial-prefix>"
			"<number>311</number>",
				 ALL),
				{"tel:311", "", "reject sos"}},
		{US("<ordinary>12</ordinary><dial-prefix>1</dial-prefix>",
				 "<country code='FR'><number>112</number></country>"),
				{"tel:112", "", "reject sos"}},
};
TRIALS(ordinary_loses_no_known_caller, , outcome)

static const trial_t catalogue_yields_to_the_plan_rows[] = {
		{PLAIN, {"tel:911", "", "reject sos"}},
		{CATALOGUED("<number service='fire'>988</number>", ""),
				{"tel:988", "", "reject sos.fire"}},
		{CATALOGUED("<number max-length='3'>98</number>", ""),
				{"tel:988", HOME, "proceed sos"}},
		{CATALOGUED("", "<partner name='a' country='US'><number>988</number>"
						"</partner>"),
				{"tel:988", "", "reject sos"}},
};
TRIALS(catalogue_yields_to_the_plan, , outcome)

#define TEST(service) "<number service='" service "'>933</number>"
#define TESTED US(TEST("urn:service:test.sos"), ALL)
#define ABROAD(service)                                                 \
	US("", "<country code='CA'>" TEST("test.sos") "</country><country " \
												  "code='MX'>" TEST(    \
														  service) "</" \
																   "country>")

static const trial_t test_numbers_rows[] = {
		{TESTED, {"tel:933", HOME, "proceed test.sos"}},
		{TESTED, {"tel:+1933", HOME "|registration=emergency",
						 "proceed test.sos"}},
		{TESTED, {"urn:service:test.sos", HOME, "proceed test.sos"}},
		{US(TEST("Test.sos.fire"), ""),
				{"tel:933", HOME, "proceed test.sos.fire"}},
		{TESTED, {"tel:933", "", "none"}},
		{TESTED, {"tel:933", "origin=GB", "none"}},
		{TESTED, {"tel:933", HOME "|media=cs", "none"}},
		{TESTED, {"tel:933", "origin=SB", "reject sos.marine"}},
		{ABROAD("test.sos.fire"), {"tel:933", "", "none"}},
		{ABROAD("fire"), {"tel:933", "", "reject sos"}},
};
TRIALS(test_numbers, , outcome)

START_TEST(ordinary_numbers_are_kept_once)
{
	em_plan_t *plan = load(CATALOGUED("\n<ordinary>988</ordinary>", ""));
	em_request_t request = request_of(&(call_t){"tel:988", "", ""});
	em_decision_t decision;

	ck_assert_uint_eq(plan->ordinary.entry_count, 2);
	ck_assert(em_plan_ordinary(plan, "311")->from_catalogue);
	ck_assert_uint_eq(em_plan_ordinary(plan, "988")->line, 2);
	em_decide(plan, &request, &decision);
	ck_assert_str_eq(decision.why, "it is an <ordinary> number");
	em_plan_free(plan);
}
END_TEST

Suite *world_suite(void)
{
	Suite *suite = suite_create("world");

	ADD_TABLE(suite, countries);
	ADD_TABLE(suite, home_stays_home);
	ADD_TABLE(suite, ordinary);
	ADD_TABLE(suite, ordinary_loses_no_known_caller);
	ADD_TABLE(suite, catalogue_yields_to_the_plan);
	ADD_TABLE(suite, test_numbers);
	add_runs(suite, ordinary_numbers_are_kept_once, 1);
	return suite;
}
