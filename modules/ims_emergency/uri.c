/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "uri.h"

#include <strings.h>

#include "engine/decide/registration.h"

static bool same_text(em_str_t a, em_str_t b)
{
	return a.len == b.len && strncasecmp(a.s, b.s, a.len) == 0;
}

static bool find_parameter(em_str_t all, em_str_t name, em_str_t *value)
{
	while(all.len) {
		em_str_t rest = em_take_until(&all, ';');

		if(same_text(em_take_until(&rest, '='), name)) {
			*value = rest;
			return true;
		}
	}
	return false;
}

bool uri_parameter(const sip_uri_t *uri, const char *name, em_str_t *value)
{
	return find_parameter(text_of(&uri->sip_params), em_str(name), value);
}

static bool has_parameters_of(const sip_uri_t *uri, const sip_uri_t *other)
{
	static const char *const required[] = {
			"transport", "user", "ttl", "method", "maddr", NULL};

	for(em_str_t all = text_of(&other->sip_params); all.len;) {
		em_str_t value = em_take_until(&all, ';'), own;
		em_str_t name = em_take_until(&value, '=');

		if(find_parameter(text_of(&uri->sip_params), name, &own)
						? !same_text(own, value) && !em_equal(name, "alias")
						: em_name_index(name, required) >= 0)
			return false;
	}
	return true;
}

static bool same_user(em_str_t a, em_str_t b)
{
	while(a.len && b.len)
		if(em_take_unescaped(&a) != em_take_unescaped(&b))
			return false;
	return a.len == b.len;
}

bool uri_same(const sip_uri_t *a, const sip_uri_t *b)
{
	return a->type == b->type && a->port_no == b->port_no
		   && same_text(text_of(&a->host), text_of(&b->host))
		   && same_user(text_of(&a->user), text_of(&b->user))
		   && has_parameters_of(a, b) && has_parameters_of(b, a);
}

bool uri_same_place(const sip_uri_t *a, const sip_uri_t *b)
{
	em_str_t host = text_of(a->maddr_val.len ? &a->maddr_val : &a->host);

	return uri_port(a) == uri_port(b) && same_text(host, text_of(&b->host));
}
