/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "import.h"

#include <stdlib.h>

#include "engine/load/load.h"
#include "engine/load/source.h"
#include "engine/plan/plan.h"
#include "sheet.h"

static bool decode(
		sheet_t *sheet, em_str_t bytes, const char *encoding, em_buffer_t *text)
{
	em_str_t start = bytes;
	em_error_t error = {0};
	unsigned guessed_line;

	if(bytes.len > EM_FILE_MAX)
		return report_error(&sheet->report, 0, "too-large",
				"the file is larger than 32 MiB");
	if(em_take(&start, "pk\3\4") || em_take(&start, "\xd0\xcf\x11\xe0"))
		return report_error(&sheet->report, 0, "bad-encoding",
				"this is a workbook; save the sheet as CSV");
	if(!em_decode(bytes, encoding, text, &guessed_line, &error))
		return report_failure(&sheet->report, "bad-encoding", &error);
	if(guessed_line && encoding)
		return report_error(&sheet->report, guessed_line, "bad-encoding",
				"bytes that are not %.40s", encoding);
	if(guessed_line)
		report_warning(&sheet->report, guessed_line, "guessed-encoding",
				"the file is not UTF-8, and was read as Windows-1252; if names "
				"come out wrong, give --encoding");
	return true;
}

/* A plan needs its operator's country, and that needs numbers. */
static bool add_own_country(sheet_t *sheet, const import_options_t *options)
{
	item_t item = {.partner = "", .services = ""}, other;

	sheet->line = 0;
	if(!sheet_country(sheet, options->operator_country, item.country))
		return false;
	for(size_t i = 0; i < sheet->count; i++)
		if(sheet->items[i].kind == ITEM_NUMBER && !*sheet->items[i].partner
				&& strcmp(sheet->items[i].country, item.country) == 0)
			return true;
	if(options->catalogue)
		return sheet_add(sheet, item);
	report_warning(&sheet->report, 0, "own-numbers-added",
			"no row has numbers for all of %s, so it gets 112 and 911; add the "
			"others, or give --catalogue",
			item.country);
	item.kind = ITEM_NUMBER;
	other = item;
	item.text = "112";
	other.text = "911";
	return sheet_add(sheet, item) && sheet_add(sheet, other);
}

static bool check_partners_only(sheet_t *sheet)
{
	for(const item_t *item = sheet->items; item < sheet->items + sheet->count;
			item++)
		if(item->kind == ITEM_NUMBER && !*item->partner)
			report_error(&sheet->report, item->line, "no-partner",
					"%s is for all of %s, and --partners-only would drop it",
					item->text, item->country);
	return !sheet->report.errors;
}

/* `before` and `after` are written around the sheet. */
static bool render(sheet_t *sheet, const import_options_t *options,
		const char *before, const char *after, em_buffer_t *xml)
{
	FILE *out = open_memstream(&xml->s, &xml->len);
	bool ok = out != NULL;

	if(out) {
		fputs(before, out);
		sheet_write(sheet, options, out);
		ok = fputs(after, out) >= 0 && !ferror(out);
		ok = fclose(out) == 0 && ok && xml->s;
	}
	return ok || report_error(&sheet->report, 0, "no-memory", "out of memory");
}

/* The loader has the last word on what is a plan. A fragment is tried in the
 * plan of an operator in ZZ, which ISO 3166 gives to no country. */
static bool check_loads(sheet_t *sheet, import_options_t options)
{
	static const char host[] =
			"<emergency-plan><operator country='ZZ' uri='sip:pcscf.invalid'/>"
			"<policy action='reject'/><country code='ZZ'/>";
	bool whole = options.operator_country != NULL;
	em_buffer_t xml = {0};
	em_plan_t *plan = NULL;
	em_error_t error;

	options.partners_only = false;
	options.catalogue = whole ? options.catalogue : NULL;
	if(render(sheet, &options, whole ? "" : host,
			   whole ? "" : "</emergency-plan>", &xml)) {
		em_fail(&error, 0, "it would be larger than 32 MiB");
		if(xml.len <= EM_FILE_MAX)
			plan = em_plan_parse(
					"", (em_str_t){xml.s, xml.len}, &em_heap, &error);
		if(!plan)
			report_error(&sheet->report, 0, "bad-plan",
					"the plan would not load: %s", error.cause);
	}
	free(xml.s);
	em_plan_free(plan);
	return !sheet->report.errors;
}

bool import_csv(em_str_t bytes, const char *name,
		const import_options_t *options, FILE *out, FILE *messages)
{
	sheet_t sheet = {
			.report = report_begin(name, options->json ? out : NULL, messages),
			.arena.allocator = &em_heap};
	em_buffer_t text = {0}, xml = {0};
	bool ok;

	sheet.report.all = options->all;
	if(decode(&sheet, bytes, options->encoding, &text)
			&& sheet_read_header(&sheet, (em_str_t){text.s, text.len})
			&& sheet_read_rows(&sheet)
			&& (!options->operator_country || add_own_country(&sheet, options))
			&& (!options->partners_only || check_partners_only(&sheet))
			&& sheet_settle(&sheet) && check_loads(&sheet, *options))
		render(&sheet, options, "", "", &xml);
	ok = report_end(&sheet.report);
	if(ok && options->json)
		report_text_result(&sheet.report, "xml", xml.s);
	else if(ok)
		fwrite(xml.s, 1, xml.len, out);
	free(xml.s);
	free(text.s);
	free(sheet.items);
	em_arena_free(&sheet.arena);
	return ok;
}
