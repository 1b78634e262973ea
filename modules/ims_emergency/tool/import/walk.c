/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which sheets and rows hold data. */
#include "sheet.h"

/* As in a line of a file that has other separators, and in "Germany 110". */
static bool is_whole_row(sheet_t *sheet, const char *text)
{
	em_str_t start = {text, strcspn(text, ",;|:" DIGITS)};
	int cells = 1;

	for(const char *at = text; (at = strpbrk(at, ",;|")); at++)
		cells += at[1] != ' ';
	return strpbrk(text, DIGITS)
		   && (cells >= sheet->header.width
				   || country_named(sheet, start, (char[3]){0}));
}

/* A row of totals, or one cell of prose at the table's left edge. The name of a
 * country alone heads the rows below it. */
static bool skip_remark(sheet_t *sheet, const row_t *row, context_t *above)
{
	const table_t *table = sheet->at.table;
	bool alone = !row->stray_quote;
	char country[3] = "";
	const char *first;
	int column = 0;

	for(; column < row_width(row) && !*row->cells[column].text; column++)
		alone &= column >= sheet->header.width || !*sheet->header.title[column];
	first = row_cell(row, column).text;
	for(int i = column + 1; alone && i < row_width(row); i++)
		alone = row->cells[i].text == first; /* merged */
	if(!has_word("total totals sum summe count", em_str(first))
			&& (!alone || !*first || em_is_digit(*first)
					|| (sheet->header.first_number == column
							&& strpbrk(first, DIGITS))))
		return false;
	*above = (context_t){.list.partner = ""};
	if(alone && country_named(sheet, em_str(first), country)) {
		memcpy(above->list.country, country, sizeof(country));
		return sheet_add(sheet, above->list);
	}
	if(is_whole_row(sheet, first))
		sheet_refuse(sheet, "bad-row",
				"\"%.60s\" looks like a whole row in one cell: part it as the "
				"header is parted",
				first);
	else if(is_withdrawal(first) && row + 1 < table->rows + table->count
			&& row[1].count > (size_t)column + 1)
		sheet_refuse(sheet, "bad-row",
				"\"%.60s\" may head rows that are not to be imported: take out "
				"those rows, or this one",
				first);
	else
		sheet_warn(sheet, "skipped-row",
				"\"%.60s\" is taken for a remark, and skipped", first);
	return true;
}

/* A ditto mark becomes the cell above it. */
static void resolve_dittos(const row_t *row)
{
	for(int i = 0; i < row_width(row); i++) {
		em_str_t text = em_str(row->cells[i].text);

		if(has_word("\" '' 〃 ” ditto idem dito", text)
				|| em_equal(text, "as above")
				|| em_equal(text, "same as above"))
			row->cells[i] = row_cell(row - 1, i);
	}
}

/* Another header, as on each printed page or above another table. */
static bool is_header(const sheet_t *sheet, const row_t *row)
{
	const char *numbers = row_cell(row, sheet->header.first_number).text;

	return !strpbrk(numbers, DIGITS)
				   ? header_score(row) > (*numbers ? 0 : 2)
				   : strcmp(numbers,
							 sheet->header.title[sheet->header.first_number])
									 == 0
							 && header_score(row);
}

/* Gives the column that a header lacks, or NULL. */
static const char *read_table(sheet_t *sheet, const row_t *header)
{
	const table_t *table = sheet->at.table;
	const row_t *end = table->rows + table->count;
	context_t context;
	const char *lacks = NULL;

	for(const row_t *row = header; row && row < end && !sheet->book.failed;) {
		sheet->at = (position_t){table, row->line, row->number, -1};
		if(row - header > IMPORT_VALUES_MAX)
			book_fail(&sheet->book, "too-large", "more than 200000 rows");
		if(row == header || is_header(sheet, row)) {
			context = (context_t){.list.partner = ""};
			row = header_read(sheet, row, &lacks);
			continue;
		}
		resolve_dittos(row);
		if(!skip_remark(sheet, row, &context))
			context.refused = !sheet_read_row(sheet, row, &context);
		row++;
	}
	return lacks;
}

void sheet_read_tables(sheet_t *sheet)
{
	bool several = sheet->book.tables->next, numbers = false;
	size_t headers = 0;

	for(const table_t *table = sheet->book.tables; table && !sheet->book.failed;
			table = table->next) {
		const row_t *header = header_find(table);
		size_t before = sheet->count;
		const char *lacks;

		sheet->at.table = table;
		lacks = header ? read_table(sheet, header) : NULL;
		if(lacks && (!several || sheet->count > before))
			sheet_refuse(sheet, "no-header",
					"the header has no column named %s", lacks);
		else if(several
				&& (header ? lacks != NULL : table->count || table->hidden))
			report_warning(&sheet->report, 0, "skipped-sheet",
					"the sheet \"%.60s\" is not read: %s%s", table->name,
					table->hidden ? "it is hidden, so --sheet must name it"
					: lacks		  ? "it has no column named "
								  : "it has no header row",
					em_str(lacks).s);
		else if(header && headers++)
			report_warning(&sheet->report, 0, "several-sheets",
					"the sheet \"%.60s\" is read too; --sheet names one alone",
					table->name);
		numbers |= header && !lacks && sheet->header.first_number >= 0;
	}
	if(sheet->report.errors || sheet->book.failed)
		return;
	if(!numbers)
		report_error(&sheet->report, 1, "no-header",
				"%s: expected a row with the columns country and number, and "
				"perhaps partner, plmn and service, below at most %d title "
				"rows",
				several || sheet->book.tables->count ? "no header row"
													 : "the file is empty",
				IMPORT_TITLE_ROWS_MAX);
	else if(!sheet->count)
		report_error(&sheet->report, sheet->at.line, "no-rows",
				"no row of data follows the header");
}
