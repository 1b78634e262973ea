/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of a registration's public identities a request is made under.
 * `identities` are URIs parted by spaces, the default one first. */
#ifndef EM_REGISTRATION_H
#define EM_REGISTRATION_H

#include "../request/identifier.h"

/* The most that a handset may prefer, and the most that are asserted. */
#define EM_IDENTITIES 2

typedef struct em_identities
{
	size_t count;
	em_str_t uri[EM_IDENTITIES];
} em_identities_t;

/* Takes one character of a URI, which may be written as %XX. */
char em_take_unescaped(em_str_t *text);

/* One text for all spellings of an identity, without its parameters. With
 * `as_number`, a SIP URI for a global number gives that of its tel URI. */
em_str_t em_identity_key(
		em_str_t uri, bool as_number, char key[EM_SIP_URI_MAX + 1]);

/* The identity that `uri` names, as it was registered; or empty. */
em_str_t em_find_identity(em_str_t identities, em_str_t uri);

/* TS 24.229 5.2.6.3.1: those preferred ones that are registered, or else the
 * default. */
em_identities_t em_choose_identities(
		em_str_t identities, const em_identities_t *preferred);

/* 5.2.10.3 and 5.2.10.4, step 1C: to a SIP URI alone the first tel URI is
 * added, and to a tel URI the first SIP URI. */
void em_add_second_identity(em_str_t identities, em_identities_t *asserted);

#endif
