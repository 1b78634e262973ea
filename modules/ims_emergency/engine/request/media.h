/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Media on a circuit-switched bearer (TS 24.292, RFC 7195). */
#ifndef EM_MEDIA_H
#define EM_MEDIA_H

#include "../base/text.h"

/* Whether a body has SDP that describes it, alone or as one of its parts.
 * Kamailio's SDP parser refuses the PSTN network type, so it cannot tell. */
bool em_describes_cs_media(em_str_t content_type, em_str_t body);

#endif
