/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "request.h"

#include "../../core/data_lump.h"
#include "../../core/kemi.h"
#include "../../core/parser/contact/parse_contact.h"
#include "../../core/parser/parse_from.h"
#include "../../core/parser/parse_uri.h"
#include "../../core/route.h"
#include "../../core/script_cb.h"
#include "../tm/tm_load.h"
#include "count.h"
#include "identity.h"
#include "session.h"

static const settings_t *settings;
static const emergency_api_t *api;
static tm_api_t tm;
/* The one that t_continue() is about to hand to the script. */
static const waiter_t *resumed;

static rx_claim_t read_claim(sip_msg_t *msg)
{
	rx_claim_t claim = {em_str(""), em_str(""), em_str("")};
	bool registers = msg->REQ_METHOD == METHOD_REGISTER;
	contact_t *contact = NULL;
	sip_uri_t uri;

	if((registers ? parse_to_header(msg) : parse_from_header(msg)) == 0) {
		const to_body_t *user = registers ? get_to(msg) : get_from(msg);

		if(parse_uri(user->uri.s, user->uri.len, &uri) == 0) {
			claim.user = text_of(&uri.user);
			claim.host = text_of(&uri.host);
		}
	}
	while(!claim.instance.len && contact_iterator(&contact, msg, contact) == 0
			&& contact)
		if(contact->instance)
			claim.instance = text_of(&contact->instance->body);
	return claim;
}

static void report(sip_msg_t *msg, const char *what, const char *why)
{
	em_str_t id = msg->callid ? text_of(&msg->callid->body) : em_str("");
	char printable[128];

	snprintf(printable, sizeof(printable), "%.*s", (int)id.len, id.s);
	for(char *c = printable; *c; c++)
		if((unsigned char)*c < ' ' || strchr("\"\\\x7f", *c))
			*c = '?';
	LM_NOTICE("%s, since %s: call_id=\"%s\"\n", what, why, printable);
}

/* TS 24.229 5.2.10.1 */
static void answer_register(sip_msg_t *msg, const rx_identities_t *known)
{
	rx_claim_t claim = read_claim(msg);
	const char *refusal = rx_refusal(known, &claim);
	str identities[2];
	rx_uris_t uris;

	if(refusal) {
		count(COUNT_mismatches, known->imsi[0] != '\0');
		report(msg, "REGISTER refused", refusal);
		api->refuse_register(msg);
		return;
	}
	uris = rx_associated(known, &claim);
	for(size_t i = 0; i < uris.count; i++)
		identities[i] = str_of(em_str(uris.uri[i]));
	if(!api->register_locally(msg, identities, uris.count))
		api->refuse_register(msg);
}

static bool add_asserted(sip_msg_t *msg, const char *uri)
{
	static const char format[] = "P-Asserted-Identity: <%s>\r\n";
	size_t size = sizeof(format) + RX_URI_SIZE;
	struct lump *anchor = anchor_lump(msg, msg->unparsed - msg->buf, 0, 0);
	char *line = anchor ? pkg_malloc(size) : NULL;

	if(line
			&& insert_new_lump_before(
					anchor, line, snprintf(line, size, format, uri), 0))
		return true;
	if(line)
		pkg_free(line);
	return false;
}

/* TS 24.229 5.2.10.2, step 5. False if the request is refused. */
static bool assert_caller(sip_msg_t *msg, const rx_identities_t *known)
{
	rx_claim_t claim = read_claim(msg);
	rx_uris_t uris = rx_asserted(known, &claim);
	bool edited = true;

	if(rx_imei_differs(known, &claim)) {
		count(COUNT_mismatches, 1);
		if(settings->refuse_wrong_imei) {
			report(msg, "request refused", "the IMEI is not the PCRF's");
			tm.t_reply(msg, 403, "Forbidden");
			return false;
		}
	}
	for(hdr_field_t *h = msg->headers; h && uris.count; h = h->next)
		if(h->type == HDR_PPI_T)
			edited &= !!del_lump(msg, h->name.s - msg->buf, h->len, 0);
	for(size_t i = 0; i < uris.count; i++)
		edited &= add_asserted(msg, uris.uri[i]);
	if(!edited)
		LM_ERR("no memory to assert the caller's identity\n");
	return true;
}

/* True if the request goes on. */
static bool conclude(
		sip_msg_t *msg, const rx_identities_t *known, const char *outcome)
{
	bool identified = known->imsi[0] || known->msisdn[0];

	count(identified ? COUNT_identified : COUNT_unidentified, 1);
	if(!identified)
		report(msg, "no identity", outcome);
	if(msg->REQ_METHOD != METHOD_REGISTER)
		return assert_caller(msg, known);
	answer_register(msg, known);
	return false;
}

/* Only here, before the route runs, does tm show its copy of the request. */
static int before_route(sip_msg_t *msg, unsigned flags, void *unused)
{
	const waiter_t *waiter = resumed;

	(void)flags, (void)unused;
	resumed = NULL;
	return !waiter || conclude(msg, &waiter->identities, waiter->outcome);
}

static struct action *find_route(const char *name)
{
	int index = route_lookup(&main_rt, (char *)name);

	return index < 0 ? NULL : main_rt.rlist[index];
}

bool request_can_resume(const char *route)
{
	if(*route && strlen(route) < sizeof(resumed->route)
			&& (sr_kemi_eng_get() || find_route(route)))
		return true;
	LM_ERR("there is no route \"%s\" to go on in, or its name is too long\n",
			route);
	return false;
}

void request_work(void)
{
	waiter_t *waiter = session_next_waiter();
	str event = str_init("ims_emergency_rx"), function;

	if(!waiter)
		return;
	resumed = waiter;
	function = str_of(em_str(waiter->route));
	if(sr_kemi_eng_get())
		tm.t_continue_cb(waiter->index, waiter->label, &function, &event);
	else
		tm.t_continue(waiter->index, waiter->label, find_route(waiter->route));
	resumed = NULL;
	shm_free(waiter);
}

/* TS 29.214 A.5 and 5.3.23 */
static void name_service(sip_msg_t *msg, waiter_t *waiter)
{
	em_str_t urn = text_of(GET_RURI(msg)), service;

	em_take(&urn, "urn:service:");
	service = urn;
	if(!em_take(&urn, "sos.") || service.len >= sizeof(waiter->service))
		service = em_str("sos");
	memcpy(waiter->service, service.s, service.len);
}

static tm_cell_t *transaction(void)
{
	tm_cell_t *t = tm.t_gett();

	return t == T_UNDEFINED ? NULL : t; // NOLINT(performance-no-int-to-ptr)
}

/* tm's timer for the pause may be the short one that is meant for an E-CSCF. */
static bool suspend(sip_msg_t *msg, waiter_t *waiter)
{
	tm_cell_t *t = transaction();
	ticks_t timeout;
	int result;

	if(!t || !api->prepare_suspension(msg))
		return false;
	timeout = t->fr_timeout;
	t->fr_timeout = MS_TO_TICKS(settings->identity_timeout + 30000);
	result = tm.t_suspend(msg, &waiter->index, &waiter->label);
	t->fr_timeout = timeout;
	return result == 0;
}

bool request_identify(sip_msg_t *msg, const char *route)
{
	waiter_t *waiter = NULL;

	if(!api->is_anonymous(msg) && !api->wants_local_registration(msg))
		return false;
	/* tm absorbs a retransmission. */
	if(!transaction() && tm.t_newtran(msg) == 0)
		return true;
	if(!request_can_resume(route) || !(waiter = shm_mallocxz(sizeof(*waiter)))
			|| !suspend(msg, waiter)) {
		if(waiter)
			shm_free(waiter);
		return !conclude(
				msg, &(rx_identities_t){0}, "the request cannot be suspended");
	}
	em_put(waiter->route, route);
	name_service(msg, waiter);
	session_identify(waiter, &msg->rcv.src_ip);
	return true;
}

bool request_init(const settings_t *given, const emergency_api_t *given_api)
{
	settings = given;
	api = given_api;
	return load_tm_api(&tm) == 0
		   && register_script_cb(before_route, PRE_SCRIPT_CB | FAILURE_CB, NULL)
					  == 0;
}
