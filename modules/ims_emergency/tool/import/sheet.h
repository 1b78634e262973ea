/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A spreadsheet while it is imported: header, then rows, then XML. */
#ifndef TOOL_SHEET_H
#define TOOL_SHEET_H

#include "csv.h"
#include "engine/base/arena.h"
#include "engine/request/identifier.h"
#include "engine/request/place.h"
#include "tool/common/report.h"

typedef enum column
{
	COLUMN_PARTNER,
	COLUMN_COUNTRY,
	COLUMN_PLMN,
	COLUMN_MCC,
	COLUMN_MNC,
	COLUMN_NUMBER,
	COLUMN_SERVICE,
	COLUMN_KINDS
} column_t;

/* One thing that a row says of a country or a partner. */
typedef struct item
{
	char country[3];
	const char *partner; /* empty for the country itself */
	enum item_kind
	{
		ITEM_LIST, /* that it exists */
		ITEM_PLMN,
		ITEM_NUMBER
	} kind;
	const char *text;
	const char *services; /* words */
	unsigned line;
} item_t;

typedef struct sheet
{
	report_t report;
	csv_t csv;
	int column[COLUMN_KINDS]; /* the position of each, or -1 */
	size_t width;
	unsigned line; /* of the row at hand */
	em_arena_t arena;
	item_t *items; /* on the heap */
	size_t count, values;
	bool stopped; /* by a limit, or for want of memory */
} sheet_t;

/* Whatever is false here has reported why. */

/* sheet_header.c: finds the separator and the columns, and moves past them. */
bool sheet_read_header(sheet_t *sheet, em_str_t text);
bool sheet_names_column(const char *cell, column_t column);

/* sheet_cells.c. Each takes a cell that has been through em_fold(). */
bool sheet_country(sheet_t *sheet, const char *cell, char country[3]);
bool sheet_plmn(sheet_t *sheet, em_str_t *cell, em_plmn_t *plmn);
bool sheet_mcc_mnc(sheet_t *sheet, em_str_t mcc, em_str_t mnc, em_plmn_t *plmn);
bool sheet_number(sheet_t *sheet, em_str_t *cell, em_identifier_t *number);
void sheet_services(sheet_t *sheet, em_str_t cell, cell_t services);

/* sheet_rows.c */
bool sheet_read_rows(sheet_t *sheet);
bool sheet_add(sheet_t *sheet, item_t item);

/* sheet_xml.c */
bool sheet_settle(sheet_t *sheet);
void sheet_write(
		const sheet_t *sheet, const import_options_t *options, FILE *out);

#endif
