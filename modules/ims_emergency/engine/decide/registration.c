/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "registration.h"

static bool is_tel(em_str_t uri)
{
	return em_take(&uri, "tel:");
}

static bool is_sip(em_str_t uri)
{
	return em_target(uri).sip;
}

static int hex_value(char c)
{
	return em_is_digit(c) ? c - '0' : em_lower(c) - 'a' + 10;
}

char em_take_unescaped(em_str_t *text)
{
	const char *at = text->s;
	bool escaped = text->len >= 3 && at[0] == '%' && em_is_hex(at[1])
				   && em_is_hex(at[2]) && hex_value(at[1]) >= 2;

	*text = em_skip(*text, escaped ? 3 : 1);
	return (char)(escaped ? hex_value(at[1]) * 16 + hex_value(at[2]) : at[0]);
}

em_str_t em_identity_key(
		em_str_t uri, bool as_number, char key[EM_SIP_URI_MAX + 1])
{
	em_target_t target;
	em_str_t rest, user, host;
	char *out = key;

	if(uri.len > EM_SIP_URI_MAX)
		uri.len = EM_SIP_URI_MAX;
	target = em_target(uri);
	rest = target.rest;
	user = em_take_until(&rest, '@');
	rest = user;
	if(is_tel(uri)
			|| (as_number && target.sip
					&& (em_take(&rest, "+") || em_take(&rest, "%2b")))) {
		out = em_put(out, "tel:");
		for(user = em_take_until(&user, ';'); user.len;) {
			*out = em_lower(em_take_unescaped(&user));
			out += !strchr("-.()", *out);
		}
		return (em_str_t){key, (size_t)(out - key)};
	}
	if(!target.sip)
		return uri;
	host = em_target_host(target);
	out = em_put(out, "sip:");
	if(user.len < target.rest.len) {
		while(user.len)
			*out++ = em_take_unescaped(&user);
		*out++ = '@';
	}
	for(size_t i = 0; i < host.len; i++)
		*out++ = em_lower(host.s[i]);
	return (em_str_t){key, (size_t)(out - key)};
}

static em_str_t find_as(em_str_t identities, em_str_t uri, bool as_number)
{
	char wanted_key[EM_SIP_URI_MAX + 1], key[EM_SIP_URI_MAX + 1];
	em_str_t wanted = em_identity_key(uri, as_number, wanted_key);

	while(identities.len) {
		em_str_t each = em_take_until(&identities, ' ');

		if(em_same(em_identity_key(each, false, key), wanted))
			return each;
	}
	return em_str("");
}

em_str_t em_find_identity(em_str_t identities, em_str_t uri)
{
	em_str_t found = find_as(identities, uri, false);

	return found.len ? found : find_as(identities, uri, true);
}

em_identities_t em_choose_identities(
		em_str_t identities, const em_identities_t *preferred)
{
	em_identities_t chosen = {0};

	for(size_t i = 0; i < preferred->count; i++) {
		em_str_t found = em_find_identity(identities, preferred->uri[i]);

		/* RFC 3325 9.1: of two, one is a SIP URI and the other a tel URI. */
		if(found.len
				&& (!chosen.count || is_tel(found) != is_tel(chosen.uri[0])))
			chosen.uri[chosen.count++] = found;
	}
	if(!chosen.count && identities.len)
		chosen.uri[chosen.count++] = em_take_until(&identities, ' ');
	return chosen;
}

void em_add_second_identity(em_str_t identities, em_identities_t *asserted)
{
	if(asserted->count != 1
			|| !em_find_identity(identities, asserted->uri[0]).len)
		return;
	while(identities.len && asserted->count == 1) {
		em_str_t each = em_take_until(&identities, ' ');

		if(is_tel(asserted->uri[0]) ? is_sip(each) : is_tel(each))
			asserted->uri[asserted->count++] = each;
	}
}
