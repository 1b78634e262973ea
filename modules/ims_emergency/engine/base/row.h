/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records as lines of text, which a database or another node can carry: the
 * time at which the record expires, then its fields, parted by tabs. */
#ifndef EM_ROW_H
#define EM_ROW_H

#include <stdint.h>

#include "text.h"

#define EM_ROW_FIELDS 12

typedef struct em_row
{
	uint64_t expires;			   /* in seconds since 1970 */
	em_str_t field[EM_ROW_FIELDS]; /* those not in use are empty */
} em_row_t;

/* Takes the next row that has not expired. Its fields point into the text. */
bool em_row_next(em_str_t *text, uint64_t now, em_row_t *row);

/* The most bytes that em_row_write() needs for it. */
size_t em_row_size(const em_row_t *row);

/* Gives the end of the line. A control character becomes a space. */
char *em_row_write(char *out, const em_row_t *row);

/* Whether the first `count` fields are the same. */
bool em_row_matches(const em_row_t *a, const em_row_t *b, size_t count);

#endif
