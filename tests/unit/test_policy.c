/* SPDX-License-Identifier: GPL-2.0-or-later */
/* <when>, the other registrations, inbound roamers and emergency REGISTER. */
#include "support.h"

#define WHEN(rule) "<policy action='proceed'><when " rule "/></policy>" ECSCF
#define HOME "origin=DE"
#define WLAN "origin=DE|" PANI "IEEE-802.11"
#define EMERGENCY "registration=emergency"
#define NONE "registration=none"

#define BY_ACCESS WHEN("access='wlan webrtc' action='reject'")
#define BY_SERVICE WHEN("service='ecall police' action='reject'")
#define BY_METHOD WHEN("method='MESSAGE info' action='reject'")
#define BY_BOTH WHEN("access='wlan' service='police' action='reject'")
#define IN_ORDER                                                        \
	"<policy action='reject'><when service='police' action='proceed'/>" \
	"<when access='wlan' action='ignore'/></policy>" ECSCF

static const trial_t when_tests_rows[] = {
		{BY_ACCESS, {"tel:112", WLAN, "reject sos"}},
		{BY_ACCESS, {"tel:112", HOME "|websocket", "reject sos"}},
		{BY_ACCESS, {"tel:112", PANI LTE("26201"), "proceed sos"}},
		{BY_SERVICE, {"tel:110", HOME, "reject sos.police"}},
		{BY_SERVICE, {"urn:service:sos.ecall.manual", HOME,
							 "reject sos.ecall.manual"}},
		{BY_SERVICE, {"tel:112", HOME, "proceed sos"}},
		{WHEN("service='ecall.manual' action='reject'"),
				{"urn:service:sos.ecall", HOME, "proceed sos.ecall"}},
		{WHEN("service='pol' action='reject'"),
				{"tel:110", HOME, "proceed sos.police"}},
		{WHEN("service='sos' action='reject'"),
				{"tel:110", HOME, "reject sos.police"}},
		{WHEN("service='urn:service:sos.police' action='reject'"),
				{"tel:110", HOME, "reject sos.police"}},
		{BY_METHOD, {"tel:112", HOME "|method=MESSAGE", "reject sos"}},
		{BY_METHOD, {"tel:112", HOME "|method=INFO", "reject sos"}},
		{BY_METHOD, {"tel:112", HOME "|method=MESS", "proceed sos"}},
		{BY_BOTH, {"tel:110", WLAN, "reject sos.police"}},
		{BY_BOTH, {"tel:112", WLAN, "proceed sos"}},
		{BY_BOTH, {"tel:110", HOME, "proceed sos.police"}},
		{WHEN("registration='normal' action='reject'"),
				{"tel:112", HOME, "reject sos"}},
		{WHEN("registration='none' action='reject'"),
				{"tel:112", HOME, "proceed sos"}},
		{IN_ORDER, {"tel:110", WLAN, "proceed sos.police"}},
		{IN_ORDER, {"tel:112", WLAN, "none"}},
		{IN_ORDER, {"tel:112", HOME, "reject sos"}},
};
TRIALS(when_tests, world, outcome)

#define IGNORE WHEN("action='ignore'")

static const trial_t ignore_rows[] = {
		{IGNORE, {"tel:112", HOME, "none"}},
		{IGNORE, {"tel:15", "origin=FR", "none"}},
		{IGNORE, {"tel:112", "", "none"}},
		{IGNORE, {"urn:service:test.sos", HOME, "none"}},
		{IGNORE, {"urn:service:sos", HOME, "proceed sos"}},
		{IGNORE, {"urn:service:sos.gas", "", "reject sos.gas"}},
		{IGNORE, {"sip:sos@ims.example.net", HOME, "proceed sos"}},
		{IGNORE, {"tel:112", EMERGENCY, "proceed sos"}},
		{WHEN("action='ignore'/><when action='reject'"),
				{"urn:service:sos", HOME, "reject sos"}},
};
TRIALS(ignore, world, outcome)

static const char *rule(const em_decision_t *decision)
{
	return format("%s; %s; contact %d; register %d; %s", outcome(decision),
			decision->rule->reason, decision->rule->contact,
			decision->register_first,
			em_str(decision->rule->resource_priority).s);
}

#define FULL(rule)                                                        \
	"<policy action='proceed' reason='A' contact='no' "                   \
	"emergency-registration='no' resource-priority='esnet.1'><when " rule \
	"/></policy>" ECSCF

static const trial_t outcomes_rows[] = {
		{REJECT,
				{"tel:112", HOME,
						"reject sos; Emergency call; contact 1; register 1; "}},
		{FULL(""), {"tel:112", HOME,
						   "proceed sos; A; contact 0; register 0; esnet.1"}},
		{FULL("action='reject' reason='B'"),
				{"tel:112", HOME,
						"reject sos; B; contact 0; register 0; esnet.1"}},
		{FULL("contact='yes'"),
				{"tel:112", "",
						"reject sos; A; contact 1; register 0; esnet.1"}},
		{FULL("emergency-registration='yes'"),
				{"tel:112", "",
						"reject sos; A; contact 0; register 1; esnet.1"}},
		{FULL("resource-priority='esnet.2 wps.0'"),
				{"tel:112", HOME,
						"proceed sos; A; contact 0; register 0; "
						"esnet.2,wps.0"}},
		{REJECT,
				{"tel:112", NONE,
						"reject sos; Emergency call; contact 1; register 0; "}},
		{FULL("registration='emergency' emergency-registration='yes'"),
				{"tel:112", "origin=FR|" EMERGENCY,
						"reject sos; A; contact 0; register 1; esnet.1"}},
		{FULL("registration='none emergency' emergency-registration='yes'"),
				{"tel:112", NONE,
						"reject sos; A; contact 0; register 0; esnet.1"}},
		{FULL("registration='emergency' emergency-registration='no'"),
				{"tel:112", "origin=FR|" EMERGENCY,
						"reject sos; A; contact 0; register 0; esnet.1"}},
		{"<policy action='reject' emergency-registration='yes' reason='A'>"
		 "<when registration='emergency'/></policy>",
				{"tel:112", EMERGENCY,
						"reject sos; A; contact 1; register 0; "}},
};
TRIALS(outcomes, world, rule)

#define ANONYMOUS WHEN("registration='none' action='proceed'")

static const trial_t unregistered_rows[] = {
		{PROCEED, {"tel:110", HOME "|" NONE, "reject sos.police"}},
		{PROCEED, {"tel:110", NONE, "reject sos"}},
		{PROCEED, {"tel:15", "origin=FR|" NONE, "reject sos.ambulance"}},
		{PROCEED, {"tel:15", NONE, "reject sos"}},
		{PROCEED, {"tel:124124", "origin=262-07|" NONE, "reject sos.marine"}},
		{ANONYMOUS, {"tel:110", HOME "|" NONE, "proceed sos.police"}},
		{ANONYMOUS, {"tel:15", HOME "|" NONE, "proceed sos"}},
		{ANONYMOUS, {"tel:196", HOME "|" NONE, "proceed sos.marine"}},
		{ANONYMOUS, {"tel:116", HOME "|" NONE, "none"}},
		{PROCEED, {"tel:10111", "origin=208-01|subscriber=222-01|" NONE,
						  "reject sos.police"}},
		{WHEN("action='proceed'"), {"tel:112", HOME "|" NONE, "reject sos"}},
		{WHEN("registration='none' reason='B'"),
				{"tel:112", HOME "|" NONE, "reject sos"}},
		{ANONYMOUS, {"tel:112", HOME "|" NONE, "proceed sos"}},
		{ANONYMOUS, {"tel:112", NONE, "proceed sos"}},
		{ANONYMOUS, {"tel:112", "origin=FR|" NONE, "reject sos"}},
		{OPERATOR_AS("epcscf") ANONYMOUS,
				{"tel:112", HOME "|" NONE, "reject sos"}},
};
TRIALS(unregistered, world, outcome)

#define NO_EMERGENCY WHEN("registration='none emergency' action='reject'")

static const trial_t emergency_registration_rows[] = {
		{REJECT ECSCF, {"tel:110", HOME "|" EMERGENCY, "proceed sos.police"}},
		{REJECT, {"tel:110", HOME "|" EMERGENCY, "reject sos.police"}},
		{PROCEED, {"tel:110", EMERGENCY, "proceed sos.police"}},
		{PROCEED, {"tel:19222", EMERGENCY, "proceed sos"}},
		{PROCEED, {"tel:15", EMERGENCY, "none"}},
		{PROCEED, {"tel:15", "origin=FR|" EMERGENCY, "none"}},
		{PROCEED, {"tel:124124", "origin=262-07|" EMERGENCY,
						  "proceed sos.marine"}},
		{PROCEED, {"tel:124124", "origin=262-01|" EMERGENCY, "none"}},
		{PROCEED, {"tel:110", "origin=NO|" EMERGENCY, "reject sos.police"}},
		{BY_ACCESS, {"tel:112", WLAN "|" EMERGENCY, "proceed sos"}},
		{NO_EMERGENCY, {"tel:112", HOME "|" EMERGENCY, "reject sos"}},
		{"<policy action='reject'><when "
		 "registration='emergency'/></policy>" ECSCF,
				{"tel:112", HOME "|" EMERGENCY, "proceed sos"}},
		{OPERATOR_AS("epcscf") PROCEED,
				{"tel:112", HOME "|" EMERGENCY, "reject sos"}},
};
TRIALS(emergency_registration, world, outcome)

#define OF(plmn) HOME "|subscriber=" plmn
#define DOMAIN(mnc, mcc) \
	OF("<sip:1@IMS.mnc" mnc ".mcc" mcc ".3gppnetwork.org;user=phone>")

static const trial_t roamers_rows[] = {
		{PROCEED, {"tel:15", OF("208-01"), "proceed sos.ambulance"}},
		{PROCEED, {"tel:15", OF("208-01") "|" EMERGENCY,
						  "proceed sos.ambulance"}},
		{PROCEED, {"tel:15", OF("208-01") "|" NONE, "reject sos.ambulance"}},
		{PROCEED, {"tel:114", OF("208-01"), "proceed sos"}},
		{PROCEED, {"tel:115", OF("208-01"), "none"}},
		{PROCEED, {"tel:110", OF("242-01"), "proceed sos.police"}},
		{PROCEED, {"tel:119", OF("440-20"), "proceed sos"}},
		{PROCEED, {"tel:15", OF("724-11"), "none"}},
		{PROCEED, {"tel:124124", "origin=262-01|subscriber=262-07", "none"}},
		{PROCEED, {"tel:118", "origin=IT|subscriber=228-01",
						  "reject sos.ambulance"}},
		{PROCEED, {"tel:15", "origin=208-01|subscriber=410-01",
						  "reject sos.ambulance"}},
		{PROCEED, {"tel:15", DOMAIN("099", "410"), "proceed sos.police"}},
		{PROCEED, {"tel:101", DOMAIN("005", "425"), "proceed sos.fire"}},
		{PROCEED, {"tel:101", OF("425-005"), "proceed sos"}},
		{OPERATOR_AS("epcscf") PROCEED, {"tel:15", OF("208-01"), "none"}},
};
TRIALS(roamers, world, outcome)

#define FOR(subscribers)                                         \
	WHEN("registration='normal emergency none' action='reject' " \
		 "subscriber='" subscribers                              \
		 "'/><when registration='none' action='proceed'")
#define NO_PLMN "<operator country='DE' uri='sip:p'/>"
#define FITS "reject sos"
#define MISSES "proceed sos"

static const trial_t when_subscriber_rows[] = {
		{FOR("own"), {"tel:112", OF("262-01"), FITS}},
		{FOR("own"), {"tel:112", DOMAIN("001", "262"), FITS}},
		{FOR("own"), {"tel:112", HOME, FITS}},
		{FOR("own"), {"tel:112", OF("208-01"), MISSES}},
		{FOR("own roamer"), {"tel:112", HOME "|" NONE, MISSES}},
		{FOR("roamer"), {"tel:112", OF("208-01") "|" EMERGENCY, FITS}},
		{FOR("roamer"), {"tel:112", OF("724-11") "|" NONE, FITS}},
		{FOR("roamer"), {"tel:112", OF("001-01"), FITS}},
		{FOR("roamer"), {"tel:112", OF("262-07"), FITS}},
		{FOR("roamer"), {"tel:112", OF("262-99"), FITS}},
		{FOR("roamer"), {"tel:112", DOMAIN("001", "262"), MISSES}},
		{FOR("roamer"), {"tel:112", HOME, MISSES}},
		{NO_PLMN FOR("roamer"), {"tel:112", OF("262-99"), MISSES}},
		{NO_PLMN FOR("roamer"), {"tel:112", OF("208-99"), FITS}},
		{FOR("it, FR"), {"tel:112", OF("208-99"), FITS}},
		{FOR("FR"), {"tel:112", OF("901-14"), FITS}},
		{FOR("FR"), {"tel:112", OF("222-01"), MISSES}},
		{FOR("FR"), {"tel:112", HOME, MISSES}},
		{FOR("PS"), {"tel:112", OF("425-01"), FITS}},
		{FOR("IL"), {"tel:112", DOMAIN("005", "425"), MISSES}},
		{FOR("own 724 11 IT"), {"tel:112", OF("724-11"), FITS}},
		{FOR("724-11"), {"tel:112", DOMAIN("011", "724"), FITS}},
		{FOR("724-011"), {"tel:112", DOMAIN("011", "724"), FITS}},
		{FOR("724-11"), {"tel:112", OF("724-011"), MISSES}},
		{FOR("208-10"), {"tel:112", DOMAIN("010", "208"), MISSES}},
		{FOR("208-01"), {"tel:112", OF("208-02"), MISSES}},
};
TRIALS(when_subscriber, world, outcome)

#define CS "|media=cs"

static const trial_t cs_media_rows[] = {
		{PROCEED, {"tel:110", HOME CS, "reject sos.police"}},
		{PROCEED, {"urn:service:sos", HOME "|" EMERGENCY CS, "reject sos"}},
		{ANONYMOUS, {"tel:112", HOME "|" NONE CS, "reject sos"}},
		{PROCEED, {"tel:110", HOME CS "|media=ps", "proceed sos.police"}},
		{PROCEED, {"tel:15", HOME CS, "none"}},
		{PROCEED, {"urn:service:test.sos", HOME CS, "none"}},
		{IGNORE, {"tel:110", HOME CS, "none"}},
};
TRIALS(cs_media, world, outcome)

static const char *route(const em_decision_t *decision)
{
	return format("%s %s", em_action_names[decision->action],
			decision->via_scscf ? "1A" : "1B");
}

#define VIA(rule) \
	"<policy action='proceed' route='scscf'><when " rule "/></policy>" ECSCF
#define OWN "origin=262-01|"

static const trial_t step_1a_rows[] = {
		{PROCEED, {"tel:112", OWN, "proceed 1B"}},
		{VIA(""), {"tel:112", OWN, "proceed 1A"}},
		{VIA(""), {"tel:112", PANI LTE("26201"), "proceed 1A"}},
		{VIA(""), {"tel:112", "held-origin=262-001", "proceed 1A"}},
		{VIA("route='ecscf'"), {"tel:112", OWN, "proceed 1B"}},
		{WHEN("service='police' route='scscf'"),
				{"tel:110", OWN, "proceed 1A"}},
		{WHEN("service='police' route='scscf'"),
				{"tel:112", OWN, "proceed 1B"}},
		{VIA("action='reject'"), {"tel:112", OWN, "reject 1B"}},
		{VIA(""), {"tel:112", HOME, "proceed 1B"}},
		{VIA(""), {"tel:112", "origin=262-07", "proceed 1B"}},
		{VIA(""), {"tel:112", "origin=262-99", "proceed 1B"}},
		{VIA(""), {"tel:112", OWN "subscriber=208-01", "proceed 1A"}},
		{VIA(""), {"tel:112", OWN EMERGENCY, "proceed 1A"}},
		{VIA(""), {"tel:112", EMERGENCY, "proceed 1B"}},
		{VIA(""),
				{"tel:112", OWN "subscriber=208-01|" EMERGENCY, "proceed 1B"}},
		{VIA(""), {"tel:112", OWN "local-registration=yes|" EMERGENCY,
						  "proceed 1B"}},
		{VIA("registration='none' action='proceed'"),
				{"tel:112", OWN NONE, "proceed 1B"}},
};
TRIALS(step_1a, world, route)

#define NO_ROAMERS \
	"registration='emergency' subscriber='roamer' action='reject'"
#define GIBA WHEN(NO_ROAMERS " giba='yes'")
#define ROAMER OF("208-01")
#define LOCAL "|" EMERGENCY "|local-registration=yes"

static const trial_t local_registration_rows[] = {
		{GIBA, {"tel:15", ROAMER LOCAL, "proceed sos.ambulance"}},
		{GIBA, {"tel:112", ROAMER "|" EMERGENCY, "reject sos"}},
		{GIBA, {"tel:112", ROAMER LOCAL CS, "reject sos"}},
		{GIBA, {"tel:112", ROAMER LOCAL "|origin=FR", "reject sos"}},
		{WHEN(NO_ROAMERS), {"tel:112", ROAMER LOCAL, "reject sos"}},
		{WHEN(NO_ROAMERS
				 " giba='yes'/><when registration='emergency' action='reject'"),
				{"tel:112", ROAMER LOCAL, "proceed sos"}},
		{WHEN("registration='emergency none' action='reject' giba='yes'"),
				{"tel:112", ROAMER LOCAL "|" NONE, "reject sos"}},
};
TRIALS(local_registration, world, outcome)

static const trial_t registers_rows[] = {
		{PROCEED, {"sip:h", HOME, "accept"}},
		{REJECT ECSCF, {"sip:h", "", "accept"}},
		{REJECT, {"sip:h", HOME, "refuse"}},
		{ANONYMOUS, {"sip:h", "origin=FR", "refuse"}},
		{NO_EMERGENCY, {"sip:h", HOME, "refuse"}},
		{WHEN("registration='emergency' access='wlan' action='reject'"),
				{"sip:h", WLAN, "refuse"}},
		{WHEN("registration='emergency' action='reject'/>"
			  "<when registration='none' action='proceed'"),
				{"sip:h", HOME, "anonymous"}},
		{WHEN("registration='emergency' service='ecall' action='proceed'/>"
			  "<when registration='emergency' action='reject'"),
				{"sip:h", HOME, "accept"}},
		{OPERATOR_AS("epcscf") ANONYMOUS, {"sip:h", HOME, "refuse"}},
		{PROCEED, {"sip:h", HOME CS, "accept"}},
		{WHEN(NO_ROAMERS), {"sip:h", ROAMER, "refuse"}},
		{WHEN(NO_ROAMERS), {"sip:h", DOMAIN("001", "262"), "accept"}},
		{WHEN(NO_ROAMERS), {"sip:h", HOME, "accept"}},
		{GIBA, {"sip:h", ROAMER, "refuse giba"}},
		{GIBA, {"sip:h", ROAMER LOCAL, "refuse giba"}},
		{GIBA "<last-cell/>",
				{"sip:h", ROAMER "|Cellular-Network-Info: 3GPP-NR-ProSe-L3UNR",
						"refuse giba"}},
		{GIBA, {"sip:h", OF("262-01"), "accept"}},
		{GIBA, {"sip:h", ROAMER "|origin=FR", "refuse"}},
		{GIBA, {"sip:h", ROAMER "|" PANI "3GPP-NR-ProSe-L3UNR", "refuse"}},
		{GIBA, {"sip:h", ROAMER "|" PANI "3GPP-E-UTRAN-ProSe-UNR", "refuse"}},
		{GIBA, {"sip:h", ROAMER "|" PANI "3GPP-NR-ProSe-L2UNR", "refuse giba"}},
		{WHEN("registration='emergency' action='reject' giba='yes'/>"
			  "<when registration='none' action='proceed'"),
				{"sip:h", HOME, "anonymous giba"}},
};

START_TEST(registers)
{
	const trial_t *row = &registers_rows[_i];
	em_plan_t *plan = load(world(row->plan));
	em_request_t request = request_of(&row->call);
	em_register_decision_t decision;
	const char *refusal;

	request.method = em_str("REGISTER");
	em_decide_register(plan, &request, &decision);
	refusal = decision.anonymous ? "anonymous" : "refuse";
	ck_assert_str_eq(format("%s%s", decision.accept ? "accept" : refusal,
							 decision.giba ? " giba" : ""),
			row->call.expected);
	ck_assert_str_eq(decision.reason, "Emergency call");
	em_plan_free(plan);
}
END_TEST

static const char *const register_priority_rows[][2] = {
		{PROCEED, ""},
		{FULL(""), "esnet.1"},
		{FULL("resource-priority='esnet.2'"), "esnet.1"},
		{FULL("registration='emergency' resource-priority='esnet.2'"),
				"esnet.2"},
};

START_TEST(register_priority)
{
	em_plan_t *plan = load(world(register_priority_rows[_i][0]));
	em_register_decision_t decision;

	em_decide_register(plan, &(em_request_t){0}, &decision);
	ck_assert_str_eq(em_str(decision.resource_priority).s,
			register_priority_rows[_i][1]);
	em_plan_free(plan);
}
END_TEST

/* The Request-URI stands for the Contact here. */
static const call_t register_on_a_bearer_rows[] = {
		{"sip:ue@h", "bearer=emergency", "403"},
		{"sip:ue@h;sos", "bearer=emergency", "goes on"},
		{"sip:ue@h", "bearer=normal", "goes on"},
		{"sip:ue@h;sos", "", "goes on"},
};

START_TEST(register_on_a_bearer)
{
	const call_t *row = &register_on_a_bearer_rows[_i];
	em_request_t request = request_of(row);
	bool forbidden = em_bearer_forbids_register(
			&request.facts, em_has_sos_parameter(request.uri));

	ck_assert_str_eq(forbidden ? "403" : "goes on", row->expected);
}
END_TEST

Suite *policy_suite(void)
{
	Suite *suite = suite_create("policy");

	ADD_TABLE(suite, when_tests);
	ADD_TABLE(suite, ignore);
	ADD_TABLE(suite, outcomes);
	ADD_TABLE(suite, unregistered);
	ADD_TABLE(suite, emergency_registration);
	ADD_TABLE(suite, roamers);
	ADD_TABLE(suite, when_subscriber);
	ADD_TABLE(suite, cs_media);
	ADD_TABLE(suite, step_1a);
	ADD_TABLE(suite, local_registration);
	ADD_TABLE(suite, registers);
	ADD_TABLE(suite, register_priority);
	ADD_TABLE(suite, register_on_a_bearer);
	return suite;
}
