/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Service URNs (RFC 5031). Every URN here is in lower case. */
#ifndef EM_SERVICE_H
#define EM_SERVICE_H

#include "identifier.h"

#define EM_SERVICE_TREE "urn:service:"
#define EM_SOS EM_SERVICE_TREE "sos"
#define EM_TEST EM_SERVICE_TREE "test.sos"

/* The sos URNs that need no list, NULL-ended: EM_SOS, the five types of
 * TS 24.229 table U.2.2.6.1, and eCall (U.2.2.6.2). */
extern const char *const em_standard_urns[];

/* The static copy of a standard URN, or NULL. */
const char *em_standard_urn(const char *urn);

/* Whether the URN is EM_SOS or lies under it. */
bool em_is_sos(const char *urn);

/* The same for EM_TEST. */
bool em_is_test(const char *urn);

/* A well-formed service URN, in any letter case. */
bool em_urn_parse(em_str_t text, em_identifier_t *urn);

/* The URN that a service name stands for. "police", "sos.police" and the URN
 * itself are one service, "sos" is EM_SOS, and "test.sos" is EM_TEST. */
bool em_service_parse(em_str_t name, em_identifier_t *urn);

/* Whether the URN is the named service or one of its sub-services. */
bool em_service_covers(em_str_t name, const char *urn);

/* Takes the last label off. */
void em_urn_shorten(em_identifier_t *urn);

#endif
