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
						"reject sos; A; contact 0; register 0; esnet.1"}},
};
TRIALS(outcomes, world, rule)

#define ANONYMOUS WHEN("registration='none' action='proceed'")

static const trial_t unregistered_rows[] = {
		{PROCEED, {"tel:110", HOME "|" NONE, "reject sos.police"}},
		{PROCEED, {"tel:110", NONE, "reject sos.police"}},
		{PROCEED, {"tel:15", "origin=FR|" NONE, "none"}},
		{PROCEED, {"tel:15", NONE, "none"}},
		{PROCEED, {"tel:124124", "origin=262-07|" NONE, "none"}},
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
		{PROCEED, {"tel:15", OF("208-01") "|" NONE, "none"}},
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
	ck_assert_str_eq(decision.accept ? "accept" : refusal, row->call.expected);
	ck_assert_str_eq(decision.reason, "Emergency call");
	em_plan_free(plan);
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
	ADD_TABLE(suite, registers);
	return suite;
}
