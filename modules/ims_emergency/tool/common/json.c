/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "json.h"

static void start_value(json_t *json, const char *key)
{
	if(json->depth)
		fprintf(json->out, "%s\n%*s", json->after_value ? "," : "",
				(int)json->depth * 2, "");
	if(key)
		fprintf(json->out, "\"%s\": ", key);
	json->after_value = true;
}

void json_open(json_t *json, const char *key, char bracket)
{
	start_value(json, key);
	fputc(bracket, json->out);
	json->depth++;
	json->after_value = false;
}

void json_close(json_t *json, char bracket)
{
	json->depth--;
	if(json->after_value)
		fprintf(json->out, "\n%*s", (int)json->depth * 2, "");
	fprintf(json->out, "%c%s", bracket, json->depth ? "" : "\n");
	json->after_value = true;
}

void json_text(json_t *json, const char *key, em_str_t text)
{
	start_value(json, key);
	if(!text.s) {
		fputs("null", json->out);
		return;
	}
	fputc('"', json->out);
	while(text.len) {
		size_t len = em_utf8_length(text);
		unsigned char first = text.s[0];
		/* JSON allows C1 controls as they are, but terminals obey them. */
		bool c1 = len == 2 && first == 0xc2 && (unsigned char)text.s[1] < 0xa0;

		if(len == 0)
			fputs("\\ufffd", json->out);
		else if(first == '"' || first == '\\' || first == '\n')
			fprintf(json->out, "\\%c", first == '\n' ? 'n' : first);
		else if(first < ' ' || first == 0x7f || c1)
			fprintf(json->out, "\\u%04x", (unsigned char)text.s[c1]);
		else
			fwrite(text.s, 1, len, json->out);
		text = em_skip(text, len ? len : 1);
	}
	fputc('"', json->out);
}

void json_string(json_t *json, const char *key, const char *text)
{
	json_text(json, key, text ? em_str(text) : (em_str_t){0});
}

void json_bool(json_t *json, const char *key, bool value)
{
	start_value(json, key);
	fputs(value ? "true" : "false", json->out);
}

void json_number(json_t *json, const char *key, size_t value)
{
	start_value(json, key);
	fprintf(json->out, "%zu", value);
}

void json_line(json_t *json, const char *key, unsigned line)
{
	if(line)
		json_number(json, key, line);
	else
		json_string(json, key, NULL);
}
