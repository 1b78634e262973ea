/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The 3GPP IM CN subsystem XML body (TS 24.229 7.6) of a 380 or a 403. */
#ifndef EM_BODY_H
#define EM_BODY_H

#include "decision.h"

#define EM_BODY_TYPE "application/3gpp-ims+xml"
#define EM_BODY_MAX (EM_REASON_MAX + 384)

/* Each returns the body's length. */
size_t em_body_380(const em_decision_t *decision, char body[EM_BODY_MAX]);
size_t em_body_403(
		const em_register_decision_t *decision, char body[EM_BODY_MAX]);

/* Text as XML content. False if that needs more than `size` bytes. */
bool em_xml_escape(const char *text, char *out, size_t size);

#endif
