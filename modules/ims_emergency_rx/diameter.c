/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "diameter.h"

#include <inttypes.h>

#include "../cdp_avp/cdp_avp_mod.h"
#include "session.h"

/* Tells this module's Session-Ids from others', even after a restart. */
#define MARK ";sos"

enum
{
	ID_SIZE = 400,
	RESERVE = 256 * 1024,
	IGNORABLE = 0,
	MANDATORY = AAA_AVP_FLAG_MANDATORY,

	SUCCESS = 2001,
	UNKNOWN_SESSION_ID = 5002,
	LOGOUT = 1,
	USER_LOCATION = 0,
	EPC_LEVEL_IDENTITIES = 1,
	IP_CAN_CHANGE = 6,
	ACCESS_NETWORK_INFO_REPORT = 12,
	PLMN_CHANGE = 16,
	/* TS 29.214 5.4.1: Rel8, Rel9, Rel10, NetLoc, its forms for trusted and
	 * untrusted WLAN, and PLMNInfo; then User-Equipment-Info-Extension. */
	FEATURES_1 = 1 | 1 << 1 | 1 << 4 | 1 << 5 | 1 << 8 | 1 << 16 | 1 << 19,
	FEATURES_2 = 1 << 15
};

/* AVPs for a message or a group. One failure spoils them all. */
typedef struct avps
{
	AAA_AVP_LIST list;
	bool failed;
} avps_t;

static const settings_t *settings;
static cdp_avp_bind_t *cdp_avp;
static struct cdp_binds *cdp;
/* What this run's Session-Ids start with. */
static char stem[ID_SIZE - 32];

static int flags_of(rx_name_t name, int flags)
{
	return name >> 32 ? flags | AAA_AVP_FLAG_VENDOR_SPECIFIC : flags;
}

static void add(avps_t *to, rx_name_t name, int flags, em_str_t data)
{
	to->failed |= !cdp_avp->basic.add_new_to_list(&to->list, (int)name,
			flags_of(name, flags), (int)(name >> 32), str_of(data),
			AVP_DUPLICATE_DATA);
}

static void add_number(avps_t *to, rx_name_t name, int flags, uint32_t number)
{
	uint32_t bytes = htonl(number);

	add(to, name, flags, (em_str_t){(char *)&bytes, sizeof(bytes)});
}

static void add_group(avps_t *to, rx_name_t name, int flags, avps_t *group)
{
	to->failed |= group->failed
				  || !cdp_avp->basic.add_to_list(&to->list,
						  cdp_avp->data.new_Grouped((int)name,
								  flags_of(name, flags), (int)(name >> 32),
								  &group->list, AVP_DUPLICATE_DATA));
	cdp->AAAFreeAVPList(&group->list);
}

/* Adds each AVP of one name under another. */
static void repeat(avps_t *to, rx_name_t name, em_str_t from, rx_name_t found)
{
	for(rx_avp_t avp; rx_avp_next(&from, &avp);)
		if(avp.name == found && avp.data.len)
			add(to, name, MANDATORY, avp.data);
}

static void add_features(avps_t *to, uint32_t list, uint32_t features)
{
	avps_t group = {0};

	add_number(&group, RX_VENDOR_ID, MANDATORY, RX_3GPP);
	add_number(&group, RX_FEATURE_LIST_ID, IGNORABLE, list);
	add_number(&group, RX_FEATURE_LIST, IGNORABLE, features);
	add_group(to, RX_SUPPORTED_FEATURES, IGNORABLE, &group);
}

static void add_address(avps_t *to, const struct ip_addr *address)
{
	char prefix[18] = {0, (char)128};

	if(address->af == AF_INET) {
		add(to, RX_FRAMED_IP_ADDRESS, MANDATORY,
				(em_str_t){(char *)address->u.addr, 4});
	} else {
		memcpy(prefix + 2, address->u.addr, 16);
		add(to, RX_FRAMED_IPV6_PREFIX, MANDATORY,
				(em_str_t){prefix, sizeof(prefix)});
	}
}

/* TS 29.214 A.5 for a query; A.14, A.6 and 4.4.6.7 for a registration. */
static void add_questions(avps_t *to, const job_t *job)
{
	add_address(to, &job->address);
	add_number(to, RX_REQUEST_TYPE, IGNORABLE, job->is_update);
	if(!job->is_update) {
		add_features(to, 1, FEATURES_1);
		add_features(to, 2, FEATURES_2);
	}
	if(job->service[0])
		add(to, RX_SERVICE_URN, MANDATORY, em_str(job->service));
	if(job->wants_identities) {
		add_number(to, RX_AF_REQUESTED_DATA, IGNORABLE, EPC_LEVEL_IDENTITIES);
		return;
	}
	add_number(to, RX_SPECIFIC_ACTION, MANDATORY, PLMN_CHANGE);
	add_number(to, RX_SPECIFIC_ACTION, MANDATORY, IP_CAN_CHANGE);
	if(job->wants_location) {
		add_number(
				to, RX_SPECIFIC_ACTION, MANDATORY, ACCESS_NETWORK_INFO_REPORT);
		add_number(to, RX_REQUIRED_ACCESS_INFO, IGNORABLE, USER_LOCATION);
	}
}

/* With Session-Id, Origin-Host and Origin-Realm, and then these AVPs. */
static AAAMessage *compose(rx_command_t command, str id, avps_t *avps)
{
	AAAMessage *message =
			avps->failed ? NULL
						 : cdp->AAACreateRequest(RX_APPLICATION, command,
								 Flag_Proxyable, &(AAASession){.id = id});

	if(!message) {
		cdp->AAAFreeAVPList(&avps->list);
		return NULL;
	}
	for(AAA_AVP *avp = avps->list.head, *next; avp; avp = next) {
		next = avp->next;
		cdp->AAAAddAVPToMessage(message, avp, message->avpList.tail);
	}
	return message;
}

static bool send_request(const job_t *job, str id)
{
	em_str_t memo = {job->memo, job->memo_len};
	avps_t avps = {0}, application = {0};
	AAAMessage *request;

	add_number(&avps, RX_AUTH_APPLICATION_ID, MANDATORY, RX_APPLICATION);
	/* cdp finds a PCRF by this AVP, which Rx itself does not need. */
	add_number(&application, RX_VENDOR_ID, MANDATORY, RX_3GPP);
	add_number(&application, RX_AUTH_APPLICATION_ID, MANDATORY, RX_APPLICATION);
	add_group(
			&avps, RX_VENDOR_SPECIFIC_APPLICATION_ID, MANDATORY, &application);
	add(&avps, RX_DESTINATION_REALM, MANDATORY, text_of(&settings->realm));
	repeat(&avps, RX_DESTINATION_HOST, memo, RX_ORIGIN_HOST);
	repeat(&avps, RX_CLASS, memo, RX_CLASS);
	if(job->step == RX_ASK)
		add_questions(&avps, job);
	else
		add_number(&avps, RX_TERMINATION_CAUSE, MANDATORY, LOGOUT);
	request = compose(
			job->step == RX_ASK ? RX_AA : RX_SESSION_TERMINATION, id, &avps);
	/* With no transaction of cdp's, which would drop a late answer. */
	return request && cdp->AAASendMessage(request, NULL, NULL);
}

/* cdp gets a session of no type, with no timers of its own. Then it keeps to
 * one peer, and leaves an Abort-Session-Request to this module. */
static bool announce(str id)
{
	AAASession *session;

	/* AAAMakeSession() crashes if it finds no memory. */
	if(shm_available() < RESERVE
			|| !(session = cdp->AAAMakeSession(
						 RX_APPLICATION, UNKNOWN_SESSION, id)))
		return false;
	cdp->AAASessionsUnlock(session->hash);
	return true;
}

void diameter_work(void)
{
	char text[ID_SIZE];
	AAASession *session;
	job_t job;
	str id = {text, 0};

	if(!session_next_job(&job))
		return;
	id.len = snprintf(text, sizeof(text), "%s%" PRIu64 MARK, stem, job.serial);
	if(job.step == RX_RETIRE) {
		if((session = cdp->AAAGetSession(id)))
			cdp->AAADropSession(session);
		return;
	}
	if(!(job.is_update || announce(id)) || !send_request(&job, id))
		session_unsent(job.serial);
}

/* The serial number is 0 for a session of an earlier run. */
static bool is_ours(const AAAMessage *message, serial_t *serial)
{
	size_t mark = strlen(MARK), start = strlen(stem);
	em_str_t id;

	if(message->applicationId != RX_APPLICATION || !message->sessionId)
		return false;
	id = text_of(&message->sessionId->data);
	if(id.len < mark || memcmp(id.s + id.len - mark, MARK, mark) != 0)
		return false;
	*serial = 0;
	if(id.len > start && !memcmp(id.s, stem, start))
		for(size_t i = start; i < id.len && em_is_digit(id.s[i]); i++)
			*serial = *serial * 10 + (id.s[i] - '0');
	return true;
}

static em_str_t avps_of(const AAAMessage *message)
{
	return em_skip(text_of(&message->buf), RX_HEADER_SIZE);
}

/* cdp shows every message to every module. Its AAACreateResponse() is avoided:
 * it copies a Proxy-Info until memory runs out. */
static AAAMessage *on_request(AAAMessage *request, void *unused)
{
	rx_command_t command = request->commandCode;
	AAAMessage *answer;
	avps_t avps = {0};
	serial_t serial;

	(void)unused;
	if((command != RX_RE_AUTH && command != RX_ABORT_SESSION)
			|| !is_ours(request, &serial))
		return NULL;
	add_number(&avps, RX_RESULT_CODE, MANDATORY,
			session_receive(serial, command, avps_of(request))
					? SUCCESS
					: UNKNOWN_SESSION_ID);
	repeat(&avps, RX_PROXY_INFO, avps_of(request), RX_PROXY_INFO);
	if((answer = compose(command, request->sessionId->data, &avps))) {
		answer->flags = request->flags & Flag_Proxyable;
		answer->hopbyhopId = request->hopbyhopId;
		answer->endtoendId = request->endtoendId;
	}
	return answer;
}

/* cdp frees no answer, but looks for its transaction after this call. So each
 * is freed on the next call, and must not match another module's request. */
static void on_answer(AAAMessage *answer, void *unused)
{
	static AAAMessage *previous;
	rx_command_t command = answer->commandCode;
	serial_t serial;

	(void)unused;
	if(!is_ours(answer, &serial))
		return;
	if(command == RX_AA || command == RX_SESSION_TERMINATION)
		session_receive(serial, command, avps_of(answer));
	answer->hopbyhopId = answer->endtoendId = 0;
	if(previous)
		cdp->AAAFreeMessage(&previous);
	previous = answer;
}

/* One of cdp's own Session-Ids has its identity and a number for this run. */
static bool make_stem(void)
{
	AAASession *session = cdp->AAACreateSession(NULL);
	int len;

	if(!session)
		return false;
	for(len = session->id.len; len && session->id.s[len - 1] != ';';)
		len--;
	snprintf(stem, sizeof(stem), "%.*s", len, session->id.s);
	cdp->AAADropSession(session);
	return true;
}

bool diameter_init(const settings_t *given)
{
	settings = given;
	if(!module_loaded("cdp_avp") || !(cdp_avp = load_cdp_avp())
			|| !(cdp = cdp_avp->cdp) || !cdp->AAACreateSession) {
		LM_ERR("the modules cdp and cdp_avp must be loaded first\n");
		return false;
	}
	return make_stem() && cdp->AAAAddRequestHandler(on_request, NULL)
		   && cdp->AAAAddResponseHandler(on_answer, NULL);
}
