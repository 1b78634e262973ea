/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes a file's bytes ready for libxml2. */
#ifndef EM_XML_TEXT_H
#define EM_XML_TEXT_H

#include "source.h"

/* As em_decode(), by the encoding that the XML declaration names. The caller
 * frees the text, also after a failure. */
bool em_xml_text(em_str_t bytes, em_buffer_t *text, unsigned *guessed_line,
		em_error_t *error);

#endif
