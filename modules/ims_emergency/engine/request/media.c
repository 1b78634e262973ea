/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "media.h"

/* "audio 9 PSTN -". A stream on port 0 is switched off. */
static bool is_cs_stream(em_str_t line)
{
	em_str_t media, port, protocol;

	return em_next_word(&line, &media) && em_next_word(&line, &port)
		   && em_next_word(&line, &protocol) && !em_equal(port, "0")
		   && em_equal(protocol, "pstn");
}

bool em_describes_cs_media(em_str_t content_type, em_str_t body)
{
	bool in_sdp = false;

	if(!em_take(&content_type, "application/sdp")
			&& !em_take(&content_type, "multipart/"))
		return false;
	while(body.len) {
		em_str_t line = em_trim(em_take_until(&body, '\n'));

		if(em_equal(line, "v=0"))
			in_sdp = true;
		else if(em_take(&line, "--"))
			in_sdp = false;
		else if(in_sdp && em_take(&line, "m=") && is_cs_stream(line))
			return true;
	}
	return false;
}
