/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Rows as items. A merged cell is saved as blanks below its first row. */
#include <stdlib.h>

#include "engine/plan/list.h"
#include "sheet.h"

typedef struct row
{
	cell_t cell[COLUMN_KINDS];
	item_t list;  /* whose row it is */
	unsigned mcc; /* of that list's latest PLMN, or 0 */
} row_t;

static bool stop(sheet_t *sheet, const char *code, const char *cause)
{
	sheet->stopped = true;
	return report_error(&sheet->report, sheet->line, code, "%s", cause);
}

static const char *keep(sheet_t *sheet, const char *text)
{
	size_t size = strlen(text) + 1;
	char *copy = em_arena_alloc(&sheet->arena, size);

	if(!copy)
		stop(sheet, "no-memory", "out of memory");
	return copy ? memcpy(copy, text, size) : NULL;
}

bool sheet_add(sheet_t *sheet, item_t item)
{
	size_t count = sheet->count;

	if(item.kind != ITEM_LIST && ++sheet->values > IMPORT_VALUES_MAX)
		return stop(sheet, "too-large", "more than 200000 numbers and PLMNs");
	/* The array is full whenever its length is a power of two. */
	if((count & (count - 1)) == 0) {
		item_t *grown =
				realloc(sheet->items, (count ? 2 * count : 1) * sizeof(item));

		if(!grown)
			return stop(sheet, "no-memory", "out of memory");
		sheet->items = grown;
	}
	if(!(item.text = keep(sheet, em_str(item.text).s)))
		return false;
	item.line = sheet->line;
	sheet->items[sheet->count++] = item;
	return true;
}

static bool has_network(const row_t *row)
{
	return *row->cell[COLUMN_PLMN] || *row->cell[COLUMN_MNC];
}

static bool same_list(const item_t *a, const item_t *b)
{
	return strcmp(a->country, b->country) == 0
		   && strcmp(a->partner, b->partner) == 0;
}

static bool read_country(sheet_t *sheet, row_t *row, const row_t *above)
{
	if(*row->cell[COLUMN_COUNTRY])
		return sheet_country(
				sheet, row->cell[COLUMN_COUNTRY], row->list.country);
	memcpy(row->list.country, above->list.country, sizeof(row->list.country));
	/* The row above, if it was refused, has said enough. */
	return *row->list.country
		   || (!sheet->report.errors
				   && report_error(&sheet->report, sheet->line, "bad-country",
						   "the row has no country, and none above it"));
}

/* Leaves the partner empty for a row of the country itself, and for a network
 * that has no name. */
static bool read_partner(sheet_t *sheet, row_t *row, const row_t *above)
{
	char *name = row->cell[COLUMN_PARTNER];
	bool continues = *above->list.partner
					 && strcmp(row->list.country, above->list.country) == 0;

	em_make_printable(name);
	if(strlen(name) > EM_NAME_MAX)
		return report_error(&sheet->report, sheet->line, "too-large",
				"the partner's name is longer than %d bytes", EM_NAME_MAX);
	if(*name)
		return (row->list.partner = keep(sheet, name)) != NULL;
	if(!continues)
		return true;
	if(has_network(row) ? *above->cell[COLUMN_PARTNER]
						: !*row->cell[COLUMN_COUNTRY]) {
		row->list.partner = above->list.partner;
		memcpy(name, above->cell[COLUMN_PARTNER], sizeof(cell_t));
	} else if(!has_network(row)) {
		report_warning(&sheet->report, sheet->line, "country-wide",
				"the row names no partner, so it is imported for all of %s; if "
				"it belongs to \"%s\" above, name that",
				row->list.country, above->list.partner);
	}
	return true;
}

static bool add_network(
		sheet_t *sheet, row_t *row, const row_t *above, em_plmn_t plmn)
{
	char text[EM_PLMN_TEXT_MAX];
	item_t item;

	em_plmn_text(plmn, text);
	if(!*row->list.partner && !(row->list.partner = keep(sheet, text)))
		return false;
	if(!*row->cell[COLUMN_COUNTRY] && above->mcc && above->mcc != plmn.mcc)
		report_warning(&sheet->report, sheet->line, "country-from-above",
				"the row takes the country %s from above, but %s has another "
				"MCC",
				row->list.country, text);
	row->mcc = plmn.mcc;
	item = row->list;
	item.kind = ITEM_PLMN;
	item.text = text;
	return sheet_add(sheet, item);
}

static bool read_networks(sheet_t *sheet, row_t *row, const row_t *above)
{
	em_str_t list = em_str(row->cell[COLUMN_PLMN]), mnc;
	em_plmn_t plmn;

	if(!*row->cell[COLUMN_MCC])
		memcpy(row->cell[COLUMN_MCC], above->cell[COLUMN_MCC], sizeof(cell_t));
	row->mcc = *row->cell[COLUMN_COUNTRY] ? 0 : above->mcc;
	while(list.len)
		if(!sheet_plmn(sheet, &list, &plmn)
				|| !add_network(sheet, row, above, plmn))
			return false;
	list = em_str(*row->cell[COLUMN_PLMN] ? "" : row->cell[COLUMN_MNC]);
	while(em_next_word(&list, &mnc))
		if(!sheet_mcc_mnc(sheet, em_str(row->cell[COLUMN_MCC]), mnc, &plmn)
				|| !add_network(sheet, row, above, plmn))
			return false;
	return true;
}

static bool read_numbers(sheet_t *sheet, row_t *row, const row_t *above)
{
	char *numbers = row->cell[COLUMN_NUMBER];
	item_t item = row->list;
	em_identifier_t number;
	cell_t services;

	if(!*numbers && *row->cell[COLUMN_SERVICE]) {
		if(same_list(&row->list, &above->list))
			memcpy(numbers, above->cell[COLUMN_NUMBER], sizeof(cell_t));
		if(!*numbers)
			return report_error(&sheet->report, sheet->line, "bad-number",
					"the row has a service, but no number");
	}
	sheet_services(sheet, em_str(row->cell[COLUMN_SERVICE]), services);
	item.kind = ITEM_NUMBER;
	item.text = number.text;
	if(!(item.services = keep(sheet, services)))
		return false;
	for(em_str_t list = em_str(numbers); list.len;)
		if(!sheet_number(sheet, &list, &number) || !sheet_add(sheet, item))
			return false;
	return true;
}

static bool read_cells(sheet_t *sheet, const record_t *record, row_t *row)
{
	if(record->stray_quote)
		return report_error(&sheet->report, sheet->line, "bad-row",
				"a quote opens in this row and does not close");
	if(record->count > sheet->width)
		return report_error(&sheet->report, sheet->line, "bad-row",
				"the row has %zu cells and the header %zu: a cell that holds "
				"the separator needs quotes, and every column a name",
				record->count, sheet->width);
	for(int kind = 0; kind < COLUMN_KINDS; kind++) {
		if(!csv_cell(record, sheet->column[kind], row->cell[kind]))
			return report_error(&sheet->report, sheet->line, "too-large",
					"the cell in column %d is longer than %d bytes",
					sheet->column[kind] + 1, IMPORT_CELL_MAX);
		if(kind != COLUMN_PARTNER)
			em_fold(row->cell[kind]);
	}
	return true;
}

static bool is_remark(const sheet_t *sheet, size_t cells, const char *first)
{
	static const char *const totals[] = {
			"total", "totals", "sum", "summe", NULL};

	if(em_name_index(em_str(first), totals) >= 0)
		return true;
	return cells == 1 && !em_is_digit(*first)
		   && !(sheet->column[COLUMN_NUMBER] == 0 && !strchr(first, ' '));
}

/* A header again, as on each printed page; a remark; or a row of totals. */
static bool is_no_data(sheet_t *sheet, const record_t *record, const row_t *row)
{
	cell_t first;

	if(sheet_names_column(row->cell[COLUMN_NUMBER], COLUMN_NUMBER))
		return true;
	csv_cell(record, 0, first);
	if(strlen(row->cell[COLUMN_COUNTRY]) == 2
			|| !is_remark(sheet, record->count, em_fold(first)))
		return false;
	report_warning(&sheet->report, sheet->line, "skipped-row",
			"the row \"%.60s\" is taken for a remark, and skipped", first);
	return true;
}

bool sheet_read_rows(sheet_t *sheet)
{
	row_t above = {.list.partner = ""}, row = above;
	record_t record;

	for(size_t rows = 1; !sheet->stopped && csv_next(&sheet->csv, &record);
			rows++) {
		sheet->line = record.line;
		if(rows > IMPORT_VALUES_MAX)
			return stop(sheet, "too-large", "more than 200000 rows");
		row.list = (item_t){.partner = "", .services = ""};
		row.mcc = 0;
		if(!read_cells(sheet, &record, &row) || is_no_data(sheet, &record, &row)
				|| !read_country(sheet, &row, &above)
				|| !read_partner(sheet, &row, &above))
			continue;
		/* A bad PLMN does not hide a bad number beside it. */
		read_networks(sheet, &row, &above);
		if(!sheet->stopped && sheet_add(sheet, row.list))
			read_numbers(sheet, &row, &above);
		above = row;
	}
	if(!sheet->count && !sheet->report.errors)
		report_error(&sheet->report, sheet->csv.line - 1, "no-rows",
				"no row of data follows the header");
	return !sheet->report.errors;
}
