/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "xml_text.h"

#include <stdio.h>

enum
{
	TAG_ATTRIBUTES_MAX = 64 /* with those of namespaces and schemas */
};

/* libxml2 compares the attributes of a tag pair by pair before it calls us,
 * which for a million of them takes hours. */
static bool check_attribute_counts(em_buffer_t text, em_error_t *error)
{
	unsigned count = 0;
	bool comment = false;
	char before = '\0';

	for(size_t i = 0; i < text.len; i++) {
		char c = text.s[i];

		if(c == '<') {
			count = 0;
			comment = text.s[i + 1] == '!';
		} else if(!comment && before == '=' && (c == '"' || c == '\'')
				  && ++count > TAG_ATTRIBUTES_MAX) {
			return em_fail(error, em_line_at(text.s, i),
					"more than %d attributes in one tag", TAG_ATTRIBUTES_MAX);
		}
		if(!em_is_space(c))
			before = c;
	}
	return true;
}

/* The XML declaration, even after blank lines; else empty. */
static em_str_t find_declaration(em_str_t text)
{
	em_str_t rest = text = em_trim(text);
	const char *end = memchr(text.s, '>', text.len);

	if(!end || !em_take(&rest, "<?xml") || !em_is_space(rest.s[0]))
		return (em_str_t){text.s, 0};
	return (em_str_t){text.s, (size_t)(end + 1 - text.s)};
}

static const char *declared_encoding(em_str_t bytes, char name[41])
{
	char declaration[256];
	em_str_t found = find_declaration(bytes);
	const char *at;

	snprintf(declaration, sizeof(declaration), "%.*s", (int)found.len, found.s);
	at = strstr(declaration, "encoding");
	return at && sscanf(at, "encoding = %*1[\"']%40[-_A-Za-z0-9]", name) == 1
				   ? name
				   : NULL;
}

/* The text is UTF-8 by now, whatever its declaration says. */
static void blank_declaration(em_buffer_t text)
{
	em_str_t found = find_declaration((em_str_t){text.s, text.len});

	for(char *at = text.s + (found.s - text.s); at < found.s + found.len; at++)
		if(*at != '\n')
			*at = ' ';
}

bool em_xml_text(em_str_t bytes, em_buffer_t *text, unsigned *guessed_line,
		em_error_t *error)
{
	char encoding[41];

	*text = (em_buffer_t){0};
	if(bytes.len > EM_FILE_MAX)
		return em_fail(error, 0, "the file is larger than 32 MiB");
	if(!em_decode(bytes, declared_encoding(bytes, encoding), text, guessed_line,
			   error))
		return false;
	blank_declaration(*text);
	if(em_trim((em_str_t){text->s, text->len}).len == 0)
		return em_fail(error, 1, "the file is empty");
	return check_attribute_counts(*text, error);
}
