/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Plans that load: what they hold, and what they take from a catalogue. */
#include "engine/load/load.h"
#include "support.h"

#define FRANCE(attributes, entries)                                         \
	SMALL("", "<country code='FR' from='catalogue' " attributes ">" entries \
			  "</country>")
#define IN_FRANCE "origin=208-01"

static const trial_t inheritance_rows[] = {
		{FRANCE("", ""), {"tel:15", IN_FRANCE, "reject sos.ambulance"}},
		{FRANCE("", ""), {"tel:+3315", IN_FRANCE, "reject sos.ambulance"}},
		{FRANCE("", ""), {"tel:3651171", IN_FRANCE, "reject sos.police"}},
		{FRANCE("", ""), {"tel:118", "", "none"}},
		{FRANCE("", "<number>196</number>"),
				{"tel:3651196", IN_FRANCE, "reject sos"}},
		{FRANCE("", "<number service='fire'>15</number>"),
				{"tel:15", IN_FRANCE, "reject sos.fire"}},
		{FRANCE("", "<dial-prefix>9</dial-prefix>"),
				{"tel:9112", IN_FRANCE, "reject sos"}},
		{FRANCE("", "<except>114</except>"), {"tel:114", "", "none"}},
		{FRANCE("", "<except>17</except>"), {"tel:171", "", "none"}},
		{FRANCE("", "<except>999</except>"), {"tel:999", "", "none"}},
		{FRANCE("mcc='340'", ""), {"tel:15", IN_FRANCE, "none"}},
		{FRANCE("mcc='340'", ""),
				{"tel:15", "origin=340-01", "reject sos.ambulance"}},
		{FRANCE("calling-code='590'", ""), {"tel:+3315", IN_FRANCE, "none"}},
		{SMALL("", "<catalogue href='countries.xml'/><country code='FR'/>"),
				{"tel:15", "", "none"}},
		{SMALL("", "<catalogue href='../../../cfg/countries.xml'/>"
				   "<country code='NO' from='catalogue'/>"),
				{"tel:110", "origin=242-01", "reject sos.fire"}},
};
TRIALS(inheritance, , outcome)

#define EXCEPTING(entry)                                                  \
	SMALL("", "<country code='FR'><urn>urn:service:sos.gas</urn>"         \
			  "<uri>sip:sos@fr.example</uri></country><partner name='a' " \
			  "country='FR'>"                                             \
			  "<plmn>208-01</plmn><except>" entry "</except></partner>")

static const trial_t accepted_rows[] = {
		{"<emergency-plan><country code='DE'/><policy action='reject'/>"
		 "<operator country='DE' "
		 "uri='sips:[2001:db8::1]:5061;lr'/></emergency-plan>",
				{"urn:service:sos", "origin=DE", "reject sos"}},
		{SMALL("<number>112</number><number>112</number>", ""),
				{"tel:112", "", "reject sos"}},
		{SMALL("<number service='fire fire'>112</number>", ""),
				{"tel:112", "", "reject sos.fire"}},
		{EXCEPTING("urn:service:sos.gas"),
				{"urn:service:sos.gas", IN_FRANCE, "reject sos"}},
		{EXCEPTING("sip:SOS@fr.example"),
				{"sip:sos@fr.example", IN_FRANCE, "none"}},
		{EXCEPTING("999"), {"sip:sos@fr.example", IN_FRANCE, "reject sos"}},
		{SMALL("<number max-length='4'>11</number>",
				 "<partner name='a' country='DE' "
				 "plmn='262-07'><number>112</number>"
				 "<number service='fire'>11222</number></partner>"),
				{"tel:11222", "origin=262-07", "proceed sos.fire"}},
};
TRIALS(accepted, , outcome)

static const char *const expectations_rows[] = {
		"dial='110' origin='home' action='proceed' urn='police'",
		"dial='1 1 0' origin='262-01' action='proceed'",
		"dial='tel:110' origin='unknown' action='reject' urn='urn:service:sos'",
		"dial='110' origin='no' action='reject' urn='sos.fire'",
		"dial='15' origin='DE' action='none'",
		"dial='15' origin='DE' subscriber='208-01' action='proceed'",
		"dial='112' origin='DE' registration='none' action='reject'",
		"dial='112' method='ACK' action='none'",
		"dial='112' access='fixed' action='proceed'",
		"dial='112' method='REGISTER' registration='emergency' action='none'",
		"dial='15' origin='DE' subscriber='fr' action='proceed'",
		"dial='112' origin='DE' media='cs' action='reject'",
		"dial='110' held-origin='NO' action='reject' urn='fire'",
		"dial='110' held-origin='DE' access='wlan' action='reject'",
		"dial='110' held-location='DE' access='wlan' action='proceed'",
		"dial='112' origin='262-01' action='proceed' route='scscf'",
		"dial='112' origin='home' action='proceed' route='ecscf'",
		("dial='112' subscriber='roamer' registration='emergency' "
		 "action='reject'"),
		("dial='112' subscriber='roamer' registration='emergency' "
		 "local-registration='yes' action='proceed'"),
		"register='emergency' subscriber='own' action='proceed' giba='no'",
		"register='emergency' subscriber='roamer' action='reject' giba='yes'",
		"register='normal' bearer='emergency' action='reject'",
		"register='normal' action='none'",
};

START_TEST(expectations)
{
	em_plan_t *plan = load(world(
			format(ECSCF "<policy action='proceed' route='scscf'><when "
						 "registration='emergency' subscriber='roamer' "
						 "action='reject' giba='yes'/></policy>"
						 "<assume access='fixed' origin='DE'/><expect %s/>",
					expectations_rows[_i])));

	ck_assert_uint_eq(plan->expect_count, 1);
	em_plan_free(plan);
}
END_TEST

START_TEST(example_plan)
{
	em_error_t error;
	em_plan_t *plan = em_plan_load("cfg/plan.xml", &em_heap, &error);

	ck_assert_msg(plan, "%s", error.cause);
	ck_assert_str_eq(plan->path, "cfg/plan.xml");
	ck_assert_str_eq(plan->own_country->name, "DE");
	ck_assert_uint_gt(plan->expect_count, 0);
	em_plan_free(plan);
}
END_TEST

/* The figures are those that the first release gives. */
START_TEST(released_plan)
{
	em_error_t error;
	em_plan_t *plan =
			em_plan_load("tests/unit/released/plan.xml", &em_heap, &error);

	ck_assert_msg(plan, "line %u: %s", error.line, error.cause);
	ck_assert_str_eq(
			format("%zu %zu %zu %zu", plan->country_count, plan->list_count,
					plan->entry_count, plan->expect_count),
			"3 4 8 14");
	ck_assert_str_eq(plan->digest,
			"ad45f262f7527619414acbbf4bbb68efd8fc036b132128d0b2c376b7ac63448e");
	em_plan_free(plan);
}
END_TEST

/* A folder without a countries.xml, and one with. */
static const char *const default_catalogue_rows[][2] = {
		{"tests/plan.xml", "tests/unit/catalogues/world.xml"},
		{"cfg/plan.xml", "cfg/countries.xml"},
};

START_TEST(default_catalogue)
{
	const char *const *row = default_catalogue_rows[_i];
	em_error_t error;
	em_plan_t *plan;

	em_set_default_catalogue("tests/unit/catalogues/world.xml");
	plan = em_plan_parse(row[0],
			em_str(SMALL("", "<countries from='catalogue'/>")), &em_heap,
			&error);
	ck_assert_msg(plan, "%s", error.cause);
	ck_assert_str_eq(plan->catalogue_path, row[1]);
	em_plan_free(plan);
}
END_TEST

START_TEST(contents)
{
	em_plan_t *plan = load(SMALL("<number service='gas'>1</number>",
			"<ecscf uri='sip:a.example'/><country code='FR' from='catalogue'>"
			"<except>114</except></country><partner name='a' country='FR'/>"));

	ck_assert_str_eq(plan->uri, "sip:p.example");
	ck_assert_uint_eq(plan->ecscf_count, 2);
	ck_assert_str_eq(plan->ecscfs[0], "sip:e.example;lr");
	ck_assert_str_eq(plan->ecscfs[1], "sip:a.example");
	ck_assert_uint_eq(plan->country_count, 2);
	ck_assert_uint_eq(plan->list_count, 3);
	ck_assert_uint_eq(plan->entry_count, 4);
	ck_assert_str_eq(plan->by_code[em_code_index("FR")]->cs_number, "+331112");
	ck_assert_str_eq(
			plan->catalogue_path, "tests/unit/catalogues/countries.xml");
	em_plan_free(plan);
}
END_TEST

/* The values are sha256sum's, of the plan and then of the catalogue. */
static const char *const digests_rows[][2] = {
		{SMALL("", ""),
				"8d800e45368bd57b5b55133357c5eaf7b894bc46da644b21f847d1299e7b3a"
				"5e"},
		{FRANCE("", ""),
				"cc528a57e8b3b3cc0ccbbb24a73baa11ecb4f404019c8d2e0b795817bf62d9"
				"b5"},
};

START_TEST(digests)
{
	em_plan_t *plan = load(digests_rows[_i][0]);

	ck_assert_str_eq(plan->digest, digests_rows[_i][1]);
	em_plan_free(plan);
}
END_TEST

Suite *plan_suite(void)
{
	Suite *suite = suite_create("plan");

	ADD_TABLE(suite, inheritance);
	ADD_TABLE(suite, accepted);
	ADD_TABLE(suite, expectations);
	add_runs(suite, example_plan, 1);
	ADD_TABLE(suite, default_catalogue);
	add_runs(suite, released_plan, 1);
	add_runs(suite, contents, 1);
	ADD_TABLE(suite, digests);
	return suite;
}
