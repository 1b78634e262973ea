/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "row.h"

#include <inttypes.h>
#include <stdio.h>

bool em_row_next(em_str_t *text, uint64_t now, em_row_t *row)
{
	while(text->len) {
		em_str_t line = em_take_until(text, '\n');
		em_str_t time = em_take_until(&line, '\t');

		row->expires = 0;
		for(size_t i = 0; i < time.len && em_is_digit(time.s[i]); i++)
			row->expires = row->expires * 10 + (uint64_t)(time.s[i] - '0');
		if(row->expires <= now)
			continue;
		for(size_t i = 0; i < EM_ROW_FIELDS; i++)
			row->field[i] = em_take_until(&line, '\t');
		return true;
	}
	return false;
}

size_t em_row_size(const em_row_t *row)
{
	size_t size = sizeof("18446744073709551615");

	for(size_t i = 0; i < EM_ROW_FIELDS; i++)
		size += 1 + row->field[i].len;
	return size;
}

char *em_row_write(char *out, const em_row_t *row)
{
	size_t count = EM_ROW_FIELDS;

	while(count && !row->field[count - 1].len)
		count--;
	out += sprintf(out, "%" PRIu64, row->expires);
	for(size_t i = 0; i < count; i++) {
		em_str_t field = row->field[i];

		*out++ = '\t';
		for(size_t j = 0; j < field.len; j++)
			*out++ = (unsigned char)field.s[j] < ' ' ? ' ' : field.s[j];
	}
	*out++ = '\n';
	return out;
}

bool em_row_matches(const em_row_t *a, const em_row_t *b, size_t count)
{
	for(size_t i = 0; i < count; i++)
		if(!em_same(a->field[i], b->field[i]))
			return false;
	return true;
}
