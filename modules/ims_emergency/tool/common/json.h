/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes one JSON document as it goes. It allocates nothing. */
#ifndef TOOL_JSON_H
#define TOOL_JSON_H

#include <stdio.h>

#include "engine/base/text.h"

typedef struct json
{
	FILE *out;
	unsigned depth;
	bool after_value;
} json_t;

/* `key` is NULL inside an array, and for the document itself. */
void json_open(json_t *json, const char *key, char bracket);
void json_close(json_t *json, char bracket);

/* A NULL pointer gives null. Broken UTF-8 becomes U+FFFD. */
void json_text(json_t *json, const char *key, em_str_t text);
void json_string(json_t *json, const char *key, const char *text);

void json_bool(json_t *json, const char *key, bool value);
void json_number(json_t *json, const char *key, size_t value);

/* A line number, where 0 gives null. */
void json_line(json_t *json, const char *key, unsigned line);

#endif
