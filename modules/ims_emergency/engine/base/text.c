/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "text.h"

static bool parts_words(char c)
{
	return em_is_space(c) || c == ',' || c == ';';
}

bool em_next_word(em_str_t *list, em_str_t *word)
{
	while(list->len && parts_words(list->s[0]))
		*list = em_skip(*list, 1);
	*word = (em_str_t){list->s, 0};
	while(word->len < list->len && !parts_words(list->s[word->len]))
		word->len++;
	*list = em_skip(*list, word->len);
	return word->len > 0;
}

int em_name_index(em_str_t text, const char *const names[])
{
	for(int i = 0; names[i]; i++)
		if(em_equal(text, names[i]))
			return i;
	return -1;
}

bool em_parse_unsigned(em_str_t text, unsigned *value)
{
	unsigned sum = 0;

	if(text.len == 0 || text.len > 9)
		return false;
	for(size_t i = 0; i < text.len; i++) {
		if(!em_is_digit(text.s[i]))
			return false;
		sum = sum * 10 + (unsigned)(text.s[i] - '0');
	}
	*value = sum;
	return true;
}

/* RFC 3629 3: no overlong form, no surrogate, nothing past U+10FFFF. */
static size_t decode(em_str_t text, unsigned *code)
{
	static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
	unsigned lead = (unsigned char)text.s[0];
	size_t len = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

	*code = lead;
	if(lead < 0x80)
		return 1;
	if(lead < 0xc0 || lead > 0xf4 || text.len < len)
		return 0;
	*code = lead & (0x7fU >> len);
	for(size_t i = 1; i < len; i++) {
		if((text.s[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (text.s[i] & 0x3f);
	}
	if(*code < least[len] || *code > 0x10ffff || *code >> 11 == 0xd800 >> 11)
		return 0;
	return len;
}

size_t em_utf8_length(em_str_t text)
{
	unsigned code;

	return text.len ? decode(text, &code) : 0;
}

void em_make_printable(char *text)
{
	for(em_str_t rest = em_str(text); rest.len;) {
		unsigned code;
		size_t len = decode(rest, &code);

		if(len == 0 || code < 0x20 || (code >= 0x7f && code < 0xa0)) {
			len = len ? len : 1;
			memset(text + (rest.s - text), '?', len);
		}
		rest = em_skip(rest, len);
	}
}

/* The ASCII look-alike of a character; 0 if it is invisible; -1 if neither. */
static int look_alike(unsigned code)
{
	if(code == 0xa0 || code == 0x202f || code == 0x3000
			|| (code >= 0x2000 && code <= 0x200a))
		return ' ';
	if(code == 0x2212 || (code >= 0x2010 && code <= 0x2015))
		return '-';
	if(code >= 0xff01 && code <= 0xff5e)
		return (int)(code - 0xff01) + '!';
	if(code == 0xad || code == 0x2060 || code == 0xfeff
			|| (code >= 0x200b && code <= 0x200f)
			|| (code >= 0x202a && code <= 0x202e))
		return 0;
	return -1;
}

em_str_t em_skip_blanks(em_str_t text)
{
	while(text.len) {
		unsigned code;
		size_t len = decode(text, &code);
		int ascii = len ? look_alike(code) : -1;

		if(ascii != 0 && ascii != ' ' && !em_is_space(text.s[0]))
			break;
		text = em_skip(text, len);
	}
	return text;
}

char *em_fold(char *text)
{
	char *out = text;
	em_str_t rest = em_str(text);

	while(rest.len) {
		unsigned code;
		size_t len = decode(rest, &code);
		int ascii = len ? look_alike(code) : -1;

		if(ascii < 0) {
			len = 1;
			*out++ = rest.s[0];
		} else if(ascii) {
			*out++ = (char)ascii;
		}
		rest = em_skip(rest, len);
	}
	rest = em_trim((em_str_t){text, (size_t)(out - text)});
	memmove(text, rest.s, rest.len);
	text[rest.len] = '\0';
	return text;
}
