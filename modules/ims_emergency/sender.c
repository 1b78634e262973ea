/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sender.h"

#include <strings.h>

#include "hooks.h"
#include "uri.h"

static bool is_stated(const sip_msg_t *msg)
{
	const stated_t *stated = call_stated(msg);

	return stated && stated->source[0];
}

static void set_name(sip_msg_t *msg, sender_t *sender, sender_name_t which,
		em_str_t host, unsigned port)
{
	char address[IP_ADDR_MAX_STRZ_SIZE], *text = sender->text[which];
	int len = ip_addr2sbufz(&msg->rcv.src_ip, address, sizeof(address));
	em_str_t name = {text, 0};
	bool plain = !host.len
				 || ((size_t)len == host.len
						 && strncasecmp(host.s, address, host.len) == 0);

	len = snprintf(text, SOURCE_SIZE, "%.*s%s%.*s:%u", len, address,
			plain ? "" : "/", plain ? 0 : (int)host.len, host.s, port);
	for(; len < SOURCE_SIZE && text[name.len]; name.len++)
		text[name.len] = em_lower(text[name.len]);
	sender->name[which] = em_str("");
	for(sender_name_t each = 0; each < which; each++)
		if(em_same(sender->name[each], name))
			return;
	sender->name[which] = name;
}

static void set_contact(sip_msg_t *msg, sender_t *sender, em_str_t text)
{
	sip_uri_t uri;

	sender->name[BY_CONTACT] = em_str("");
	if(uri_parse(text, &uri) && uri.host.len)
		set_name(msg, sender, BY_CONTACT, text_of(&uri.host), uri_port(&uri));
}

void sender_set_contact(sip_msg_t *msg, sender_t *sender, em_str_t uri)
{
	if(!is_stated(msg))
		set_contact(msg, sender, uri);
}

/* A Contact with `gr` names the home network, which all handsets share. */
static em_str_t own_contact(sip_msg_t *msg)
{
	em_str_t text = header_uri(msg, "contact"), value;
	sip_uri_t uri;

	return uri_parse(text, &uri) && uri_parameter(&uri, "gr", &value)
				   ? em_str("")
				   : text;
}

void sender_by_address(sip_msg_t *msg, sender_t *sender)
{
	const struct via_body *via = msg->via1;

	set_name(msg, sender, BY_SOURCE, em_str(""), msg->rcv.src_port);
	sender->name[BY_VIA] = em_str("");
	if(via && msg->first_line.type == SIP_REQUEST)
		set_name(msg, sender, BY_VIA, text_of(&via->host),
				via->port ? (unsigned)via->port : SIP_PORT);
	set_contact(msg, sender, own_contact(msg));
}

void sender_named(em_str_t source, sender_t *sender)
{
	char *text = sender->text[BY_SOURCE];
	size_t len = source.len < SOURCE_SIZE ? source.len : SOURCE_SIZE;

	for(size_t i = 0; i < len; i++)
		text[i] = em_lower(source.s[i]);
	sender->name[BY_SOURCE] = (em_str_t){text, len};
	sender->name[BY_VIA] = sender->name[BY_CONTACT] = em_str("");
}

void sender_of(sip_msg_t *msg, sender_t *sender)
{
	if(is_stated(msg))
		sender_named(em_str(call_stated(msg)->source), sender);
	else
		sender_by_address(msg, sender);
}

bool sender_is_among(const sender_t *sender, const em_str_t names[SENDER_NAMES])
{
	for(sender_name_t own = 0; own < SENDER_NAMES; own++)
		for(sender_name_t each = 0; each < SENDER_NAMES; each++)
			if(names[each].len && em_same(sender->name[own], names[each]))
				return true;
	return false;
}

static bool is_core(sip_msg_t *reply, const tm_cell_t *t, int branch)
{
	sip_msg_t *request = t->uas.request;
	struct receive_info *handset = &request->rcv, *from = &reply->rcv;
	union sockaddr_union to;
	struct ip_addr next_hop;
	bool shares_address =
			ip_addr_cmp(&from->src_ip, &handset->src_ip) && !is_stated(request);

	if(branch < 0 || branch >= t->nr_of_outgoings
			|| (shares_address && from->src_port == handset->src_port))
		return false;
	to = t->uac[branch].request.dst.to;
	su2ip_addr(&next_hop, &to);
	/* A handset may have had the request routed to another port of its own. Its
	 * address is taken for the core's too only on this very host. */
	return (ip_addr_cmp(&from->src_ip, &next_hop)
				   && (!shares_address
						   || (ip_addr_cmp(&handset->src_ip, &handset->dst_ip)
								   && from->src_port == su_getport(&to))))
		   || hook_holds(HOOK_FROM_CORE, reply);
}

bool sender_is_core(sip_msg_t *reply, const tm_cell_t *t, int branch)
{
	if(is_core(reply, t, branch))
		return true;
	LM_WARN("a reply from %s is not taken for the core's; if it is, define "
			"EMERGENCY_FROM_CORE\n",
			ip_addr2a(&reply->rcv.src_ip));
	return false;
}
