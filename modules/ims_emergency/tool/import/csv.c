/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "csv.h"

#define NO_BREAK_SPACE "\xc2\xa0"

static bool ends_cell(const csv_t *csv)
{
	return !csv->rest.len || csv->rest.s[0] == csv->separator
		   || csv->rest.s[0] == '\n';
}

static void skip_padding(csv_t *csv)
{
	while(!ends_cell(csv)
			&& (em_take(&csv->rest, " ") || em_take(&csv->rest, "\t")
					|| em_take(&csv->rest, NO_BREAK_SPACE)))
		;
}

/* False unless the quote closes, and if on a later line, at a cell's end. */
static bool skip_quoted(csv_t *csv)
{
	unsigned first_line = csv->line;

	while(csv->rest.len) {
		if(em_take(&csv->rest, "\"\""))
			continue;
		if(em_take(&csv->rest, "\"")) {
			skip_padding(csv);
			return ends_cell(csv) || csv->line == first_line;
		}
		csv->line += csv->rest.s[0] == '\n';
		csv->rest = em_skip(csv->rest, 1);
	}
	return false;
}

static em_str_t take_cell(csv_t *csv, record_t *record)
{
	const char *start;

	skip_padding(csv);
	start = csv->rest.s;
	if(em_take(&csv->rest, "\"") && !skip_quoted(csv))
		record->stray_quote = true;
	while(!ends_cell(csv))
		csv->rest = em_skip(csv->rest, 1);
	return em_trim((em_str_t){start, (size_t)(csv->rest.s - start)});
}

static bool is_blank(em_str_t cell)
{
	for(size_t i = 0; i < cell.len; i++)
		if(cell.s[i] != '"' && !em_is_space(cell.s[i]))
			return false;
	return true;
}

static bool take_separator(csv_t *csv)
{
	bool found = csv->rest.len && csv->rest.s[0] == csv->separator;

	csv->rest = em_skip(csv->rest, found);
	return found;
}

bool csv_next(csv_t *csv, record_t *record)
{
	record->count = record->filled = 0;
	record->stray_quote = false;
	while(csv->rest.len && !record->filled) {
		size_t column = 0;

		record->line = csv->line;
		do {
			em_str_t cell = take_cell(csv, record);

			if(column < IMPORT_COLUMNS_MAX)
				record->cell[column] = cell;
			column++;
			if(!is_blank(cell)) {
				record->count = column;
				record->filled++;
			}
		} while(take_separator(csv));
		csv->line += em_take(&csv->rest, "\n");
	}
	return record->filled > 0;
}

bool csv_cell(const record_t *record, int column, cell_t text)
{
	bool present = column >= 0 && (size_t)column < record->count
				   && column < IMPORT_COLUMNS_MAX;
	em_str_t cell = present ? record->cell[column] : em_str("");
	bool quoted = em_take(&cell, "\"");
	size_t len = 0;

	for(; cell.len && len < IMPORT_CELL_MAX; cell = em_skip(cell, 1)) {
		char c = em_is_space(cell.s[0]) ? ' ' : cell.s[0];

		if(cell.len > 1 && memcmp(cell.s, NO_BREAK_SPACE, 2) == 0) {
			cell = em_skip(cell, 1);
			c = ' ';
		}
		if(quoted && c == '"') {
			quoted = cell.len > 1 && cell.s[1] == '"';
			if(!quoted)
				continue;
			cell = em_skip(cell, 1);
		}
		if(c != ' ' || (len && text[len - 1] != ' '))
			text[len++] = c;
	}
	text[len && text[len - 1] == ' ' ? len - 1 : len] = '\0';
	return cell.len == 0 || (quoted && em_equal(cell, "\""));
}
