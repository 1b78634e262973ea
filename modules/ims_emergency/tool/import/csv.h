/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records of RFC 4180 text with LF line ends and any separator. */
#ifndef TOOL_CSV_H
#define TOOL_CSV_H

#include "import.h"

typedef struct csv
{
	em_str_t rest;
	char separator;
	unsigned line;
} csv_t;

typedef struct record
{
	unsigned line;
	size_t count;	  /* up to the last cell that is not blank */
	size_t filled;	  /* cells that are not blank */
	bool stray_quote; /* it may have swallowed the rows below */
	em_str_t cell[IMPORT_COLUMNS_MAX]; /* as written; `count` may be more */
} record_t;

typedef char cell_t[IMPORT_CELL_MAX + 1];

/* Takes the next record that is not blank. */
bool csv_next(csv_t *csv, record_t *record);

/* A cell without its quotes, with each run of white space as one space; empty
 * where the record has no such column. False if it is too long. */
bool csv_cell(const record_t *record, int column, cell_t text);

#endif
