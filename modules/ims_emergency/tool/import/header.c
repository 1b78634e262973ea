/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which row is the header, what parts its cells, and which column is which. */
#include "sheet.h"

/* Without spaces and punctuation. Of two columns, the earlier name wins. */
static const char *const names[COLUMN_KINDS] = {
		[COLUMN_PARTNER] = ("partner partnername roamingpartner partners "
							"operator operatorname networkname network carrier "
							"betreiber partenaire opérateur operador name"),
		[COLUMN_COUNTRY] = ("iso iso2 isocode countryiso isocountry "
							"isocountrycode iso3166 country countrycode land "
							"pays país pais"),
		[COLUMN_PLMN] = "plmn plmns plmnid plmncode mccmnc vplmn",
		[COLUMN_MCC] = "mcc mobilecountrycode",
		[COLUMN_MNC] = "mnc mobilenetworkcode",
		[COLUMN_NUMBER] =
				("emergencynumber emergencynumbers emergencyno "
				 "dialednumber diallednumber shortcode number numbers "
				 "notrufnummer nummer numéro número numero"),
		[COLUMN_SERVICE] =
				("service services servicetype emergencyservice "
				 "servicecategory category urn dienst servicio type")};

/* The position of the cell among a column's names, or -1. */
static int rank(const char *cell, column_t column)
{
	em_str_t list = em_str(names[column]), name;
	size_t len = 0;
	cell_t key;

	/* "Country (ISO)" is the country. */
	for(; *cell && *cell != '('; cell++)
		if(em_is_letter(*cell) || em_is_digit(*cell) || *cell & 0x80)
			key[len++] = em_lower(*cell);
	for(int i = 0; em_next_word(&list, &name); i++)
		if(name.len == len && memcmp(name.s, key, len) == 0)
			return i;
	return -1;
}

bool sheet_names_column(const char *cell, column_t column)
{
	return rank(cell, column) >= 0;
}

/* Returns how many kinds of column the record names. */
static int find_columns(const record_t *record, int column[COLUMN_KINDS])
{
	int best[COLUMN_KINDS] = {0}, found = 0;
	cell_t cell;

	memset(column, -1, COLUMN_KINDS * sizeof(*column));
	for(int i = 0; i < IMPORT_COLUMNS_MAX && (size_t)i < record->count; i++) {
		csv_cell(record, i, cell);
		em_fold(cell);
		for(int kind = 0; kind < COLUMN_KINDS; kind++) {
			int place = rank(cell, kind);

			if(place < 0 || (column[kind] >= 0 && best[kind] <= place))
				continue;
			found += column[kind] < 0;
			column[kind] = i;
			best[kind] = place;
		}
	}
	return found;
}

/* A column that goes unread is worth a word if it could be one that is missing,
 * or competes with one that is read. */
static void warn_of_unread(sheet_t *sheet, const record_t *header)
{
	const int *column = sheet->column;
	bool missing = column[COLUMN_PARTNER] < 0 || column[COLUMN_SERVICE] < 0
				   || (column[COLUMN_PLMN] < 0 && column[COLUMN_MCC] < 0);
	cell_t cell;

	for(int i = 0; (size_t)i < header->count; i++) {
		bool read = false, competes = false;

		csv_cell(header, i, cell);
		em_fold(cell);
		for(int kind = 0; kind < COLUMN_KINDS; kind++) {
			read |= column[kind] == i;
			competes |= sheet_names_column(cell, kind);
		}
		if(*cell && !read && (missing || competes))
			report_warning(&sheet->report, header->line, "unread-column",
					"column %d, \"%.60s\", is not read: %s", i + 1, cell,
					competes ? "another holds the same"
							 : "if it holds partners, PLMNs or services, "
							   "name it partner, plmn or service");
	}
}

static bool check_header(sheet_t *sheet, const record_t *header)
{
	const int *column = sheet->column;
	const char *lacks = NULL;

	if(header->count > IMPORT_COLUMNS_MAX)
		return report_error(&sheet->report, header->line, "too-large",
				"more than %d columns", IMPORT_COLUMNS_MAX);
	if(column[COLUMN_NUMBER] < 0)
		lacks = "number";
	else if(column[COLUMN_COUNTRY] < 0)
		lacks = "country";
	else if(column[COLUMN_PLMN] < 0
			&& (column[COLUMN_MCC] < 0) != (column[COLUMN_MNC] < 0))
		lacks = column[COLUMN_MCC] < 0 ? "mcc" : "mnc";
	if(lacks)
		return report_error(&sheet->report, header->line, "no-header",
				"the header row has no column named %s", lacks);
	sheet->width = header->count;
	warn_of_unread(sheet, header);
	return true;
}

/* Excel's "sep=;" line, which a second save may quote or pad. */
static char stated_separator(em_str_t text)
{
	em_take(&text, "\"");
	return em_take(&text, "sep=") && text.len && strchr(",;\t|:^~ ", text.s[0])
				   ? text.s[0]
				   : '\0';
}

/* The header is the row, and the separator the one, that names most columns. */
bool sheet_read_header(sheet_t *sheet, em_str_t text)
{
	const char stated[] = {stated_separator(text), '\0'};
	int column[COLUMN_KINDS], most = 1;
	record_t record, header = {0};

	for(const char *each = *stated ? stated : ",;\t|"; *each; each++) {
		csv_t csv = {text, *each, 1};

		for(int row = 0;
				row <= IMPORT_TITLE_ROWS_MAX && csv_next(&csv, &record);
				row++) {
			int found = find_columns(&record, column);

			if(found <= most)
				continue;
			most = found;
			header = record;
			sheet->csv = csv;
			memcpy(sheet->column, column, sizeof(column));
		}
	}
	if(header.count)
		return check_header(sheet, &header);
	return report_error(&sheet->report, 1, "no-header",
			"%s: expected a row with the columns country and number, and "
			"perhaps partner, plmn and service, below at most %d title rows",
			em_trim(text).len ? "no header row" : "the file is empty",
			IMPORT_TITLE_ROWS_MAX);
}
