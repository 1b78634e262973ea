/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Items in the order of a plan, and as its XML. */
#include <stdlib.h>

#include "engine/plan/plan.h"
#include "sheet.h"

static int compare_lists(const item_t *a, const item_t *b)
{
	int order = strcmp(a->country, b->country);

	return order ? order : strcmp(a->partner, b->partner);
}

static int compare_values(const item_t *a, const item_t *b)
{
	return a->kind != b->kind ? (int)a->kind - (int)b->kind
							  : strcmp(a->text, b->text);
}

static int by_value(const void *left, const void *right)
{
	const item_t *a = left, *b = right;
	int order = compare_values(a, b);

	return order ? order : (int)a->line - (int)b->line;
}

static int by_list(const void *left, const void *right)
{
	int order = compare_lists(left, right);

	return order ? order : by_value(left, right);
}

static void check_owners(sheet_t *sheet)
{
	const item_t *first = sheet->items, *end = first + sheet->count;

	qsort(sheet->items, sheet->count, sizeof(item_t), by_value);
	for(const item_t *item = first; item < end; item++)
		if(compare_values(first, item) != 0)
			first = item;
		else if(item->kind == ITEM_PLMN && compare_lists(first, item) != 0)
			report_error(&sheet->report, item->line, "shared-plmn",
					"PLMN %s already belongs to \"%s\" in %s, on line %u",
					item->text, first->partner, first->country, first->line);
}

/* Rows with one number give it all their services, the first row's first. */
static bool join_services(sheet_t *sheet, item_t *first, const item_t *next)
{
	size_t size = strlen(first->services) + strlen(next->services) + 2;
	const char *found = strstr(first->services, next->services);
	char *joined;

	if(!*next->services
			|| (found && (found == first->services || found[-1] == ' ')
					&& strchr(" ", found[strlen(next->services)])))
		return true;
	if(size > IMPORT_CELL_MAX)
		return report_error(&sheet->report, next->line, "too-large",
				"%s has too many services", first->text);
	if(!(joined = em_arena_alloc(&sheet->arena, size)))
		return report_error(&sheet->report, 0, "no-memory", "out of memory");
	snprintf(joined, size, "%s%s%s", first->services,
			*first->services ? " " : "", next->services);
	first->services = joined;
	report_warning(&sheet->report, next->line, "repeated-number",
			"%s is on line %u too, and is imported with the services \"%s\"",
			first->text, first->line, joined);
	return true;
}

bool sheet_settle(sheet_t *sheet)
{
	item_t *items = sheet->items, *last = items;

	check_owners(sheet);
	qsort(items, sheet->count, sizeof(item_t), by_list);
	for(size_t i = 1; i < sheet->count; i++)
		if(compare_lists(last, &items[i]) || compare_values(last, &items[i]))
			*++last = items[i];
		else if(!join_services(sheet, last, &items[i]))
			return false;
	sheet->count = (size_t)(last + 1 - items);
	for(const item_t *item = items; item <= last; item++)
		if(item->kind == ITEM_LIST && *item->partner
				&& (item == last || item[1].kind != ITEM_PLMN))
			report_warning(&sheet->report, item->line, "partner-without-plmn",
					"partner \"%s\" has no PLMN", item->partner);
	return !sheet->report.errors;
}

static void write_attribute(FILE *out, const char *name, const char *value)
{
	fprintf(out, " %s=\"", name);
	for(; *value; value++)
		switch(*value) {
			case '&':
				fputs("&amp;", out);
				break;
			case '<':
				fputs("&lt;", out);
				break;
			case '>':
				fputs("&gt;", out);
				break;
			case '"':
				fputs("&quot;", out);
				break;
			default:
				fputc(*value, out);
		}
	fputc('"', out);
}

/* Ends a start tag, and writes the numbers of a list and its end tag. */
static void write_numbers(
		FILE *out, const char *element, const item_t *item, const item_t *end)
{
	while(item < end && item->kind != ITEM_NUMBER)
		item++;
	fputs(item < end ? ">\n" : "/>\n", out);
	if(item == end)
		return;
	for(; item < end; item++) {
		fputs("\t\t<number", out);
		if(*item->services)
			write_attribute(out, "service", item->services);
		fprintf(out, ">%s</number>\n", item->text);
	}
	fprintf(out, "\t</%s>\n", element);
}

static void write_partner(FILE *out, const item_t *first, const item_t *end)
{
	size_t plmns = 0;

	fputs("\t<partner", out);
	write_attribute(out, "name", first->partner);
	write_attribute(out, "country", first->country);
	for(const item_t *item = first; item < end; item++)
		if(item->kind == ITEM_PLMN)
			fprintf(out, "%s%s", plmns++ ? " " : " plmn=\"", item->text);
	if(plmns)
		fputc('"', out);
	write_numbers(out, "partner", first, end);
}

/* A country's MCCs are the geographic ones of its partners. */
static void write_mccs(FILE *out, const item_t *first, const item_t *end)
{
	bool has[EM_MCCS] = {false};
	unsigned mcc, count = 0;

	for(const item_t *item = first; item < end; item++)
		if(item->kind == ITEM_PLMN
				&& em_parse_unsigned((em_str_t){item->text, 3}, &mcc))
			has[mcc] = true;
	for(mcc = 200; mcc <= 799; mcc++)
		if(has[mcc])
			fprintf(out, "%s%u", count++ ? " " : " mcc=\"", mcc);
	if(count)
		fputc('"', out);
}

static const item_t *end_of_list(const item_t *first, const item_t *end)
{
	const item_t *item = first;

	while(item < end && compare_lists(first, item) == 0)
		item++;
	return item;
}

static void write_country(FILE *out, const import_options_t *options,
		const item_t *first, const item_t *end)
{
	const item_t *item = *first->partner ? first : end_of_list(first, end);

	if(!options->partners_only) {
		fprintf(out, "\t<country code=\"%s\"", first->country);
		if(options->catalogue)
			fputs(" from=\"catalogue\"", out);
		else
			write_mccs(out, first, end);
		write_numbers(out, "country", first, item);
	}
	for(const item_t *next; item < end; item = next) {
		next = end_of_list(item, end);
		write_partner(out, item, next);
	}
}

static void write_head(FILE *out, const import_options_t *options)
{
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		  "<emergency-plan version=\"1\">\n\t<operator role=\"pcscf\"",
			out);
	write_attribute(out, "country", options->operator_country);
	write_attribute(out, "uri", options->uri);
	fprintf(out, "/>\n\t<policy action=\"%s\"/>\n",
			options->ecscf ? "proceed" : "reject");
	if(options->ecscf) {
		fputs("\t<ecscf", out);
		write_attribute(out, "uri", options->ecscf);
		fputs("/>\n", out);
	}
	if(options->catalogue) {
		fputs("\t<catalogue", out);
		write_attribute(out, "href", options->catalogue);
		fputs("/>\n", out);
	}
}

void sheet_write(
		const sheet_t *sheet, const import_options_t *options, FILE *out)
{
	const item_t *end = sheet->items + sheet->count, *next;

	if(options->operator_country)
		write_head(out, options);
	for(const item_t *first = sheet->items; first < end; first = next) {
		for(next = first;
				next < end && strcmp(next->country, first->country) == 0;)
			next++;
		write_country(out, options, first, next);
	}
	if(options->operator_country)
		fputs("</emergency-plan>\n", out);
}
