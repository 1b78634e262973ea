/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one place that reads a user's file and turns it into UTF-8 text. */
#ifndef EM_SOURCE_H
#define EM_SOURCE_H

#include "../base/failure.h"
#include "../base/text.h"

#define EM_FILE_MAX ((size_t)32 * 1024 * 1024)

/* On the heap and NUL-ended; the caller frees `s`. */
typedef struct em_buffer
{
	char *s;
	size_t len;
} em_buffer_t;

bool em_read_file(const char *path, em_buffer_t *bytes, em_error_t *error);

/* Refuses a pipe or a terminal, which could keep a reload waiting for ever. */
bool em_read_regular_file(
		const char *path, em_buffer_t *bytes, em_error_t *error);

/* Gives UTF-8 with LF line ends, no byte-order mark and no NUL. The encoding is
 * the one that the bytes show (a mark, UTF-16); else `declared`, if not NULL;
 * else UTF-8. Bytes that are no UTF-8 after all are read as Windows-1252:
 * `guessed_line` is then the first line with one, and otherwise 0. */
bool em_decode(em_str_t bytes, const char *declared, em_buffer_t *text,
		unsigned *guessed_line, em_error_t *error);

/* The line that the character at `offset` stands on. */
unsigned em_line_at(const char *text, size_t offset);

#endif
