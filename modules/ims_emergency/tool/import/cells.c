/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The values in cells, and what spreadsheets do to them. */
#include "engine/request/service.h"
#include "sheet.h"

#define AS_TEXT "format the column as text and type it again"
#define SHOWN(text) (int)((text).len < 60 ? (text).len : 60), (text).s

static size_t span(em_str_t text, const char *symbols)
{
	size_t len = 0;

	while(len < text.len && strchr(symbols, text.s[len]))
		len++;
	return len;
}

static size_t digits(em_str_t text)
{
	return span(text, "0123456789");
}

/* Takes the next of the values in a cell. */
static em_str_t take_value(em_str_t *cell, const char *separators)
{
	em_str_t value = {cell->s, 0};

	while(value.len < cell->len && !strchr(separators, cell->s[value.len]))
		value.len++;
	*cell = em_trim(em_skip(*cell, value.len));
	*cell = em_trim(em_skip(*cell, span(*cell, separators)));
	return em_trim(value);
}

/* Undoes a number format, as in 112.0, or a mark that keeps a cell as text, as
 * in '000 and ="000". True for such a mark: no zero has been lost then. */
static bool unformat(em_str_t *cell)
{
	em_str_t fraction = em_skip(*cell, digits(*cell));

	if(em_take(cell, "'") || em_take(cell, "=\"")) {
		cell->len -= cell->len && strchr("'\"", cell->s[cell->len - 1]);
		return true;
	}
	if(digits(*cell) && (em_take(&fraction, ".") || em_take(&fraction, ","))
			&& (em_equal(fraction, "0") || em_equal(fraction, "00")))
		cell->len = digits(*cell);
	return false;
}

bool sheet_country(sheet_t *sheet, const char *cell, char country[3])
{
	em_place_t place;

	if(!em_country_parse(em_str(cell), &place) || em_equal(em_str(cell), "zz"))
		return report_error(&sheet->report, sheet->line, "bad-country",
				"bad country \"%.60s\": expected a two-letter code such as FR",
				cell);
	memcpy(country, place.country, sizeof(place.country));
	if(strcmp(country, "UK") == 0) {
		memcpy(country, "GB", sizeof("GB"));
		report_warning(&sheet->report, sheet->line, "uk-is-gb",
				"UK is imported as GB, the code that handsets send");
	}
	return true;
}

/* Jan-08, 1-Feb, 01/01/2008 or 2008-01-01. */
static bool is_date(em_str_t text)
{
	size_t marks = 0, letters = 0;

	for(size_t i = 0; i < text.len; i++) {
		marks += strchr("-/.", text.s[i]) != NULL;
		letters += em_is_letter(text.s[i]);
	}
	return (marks >= 2 && digits(text) && digits(text) != 3)
		   || (marks && letters >= 3 && letters + marks < text.len);
}

static bool refuse_plmn(sheet_t *sheet, em_str_t text)
{
	size_t first = digits(text);
	em_str_t mnc = em_skip(text, first);

	mnc = em_skip(mnc, span(mnc, " -/"));
	if(is_date(text))
		return report_error(&sheet->report, sheet->line, "date",
				"PLMN \"%.*s\" looks like a date that a spreadsheet made of "
				"it: " AS_TEXT,
				SHOWN(text));
	if(first == 3 && digits(mnc) == 1)
		return report_error(&sheet->report, sheet->line, "lost-zeros",
				"PLMN \"%.*s\" has lost leading zeros, and may be %.3s-0%c or "
				"%.3s-00%c: " AS_TEXT,
				SHOWN(text), text.s, mnc.s[0], text.s, mnc.s[0]);
	if(first && first < 5 && (first != 3 || first == text.len))
		return report_error(&sheet->report, sheet->line, "lost-zeros",
				"PLMN \"%.*s\" is too short, and may have lost leading "
				"zeros: " AS_TEXT,
				SHOWN(text));
	return report_error(&sheet->report, sheet->line, "bad-plmn",
			"bad PLMN \"%.*s\": expected an MCC and an MNC of 2 or 3 digits, "
			"such as 208-01",
			SHOWN(text));
}

bool sheet_plmn(sheet_t *sheet, em_str_t *cell, em_plmn_t *plmn)
{
	em_str_t whole;

	unformat(cell);
	whole = *cell;
	if(is_date(whole) && digits(whole) < 5)
		return refuse_plmn(sheet, whole);
	if(!em_plmn_next(cell, plmn) || (cell->len && !span(*cell, " ,;/|")))
		return refuse_plmn(sheet, whole);
	*cell = em_skip(*cell, span(*cell, " ,;/|"));
	return true;
}

/* The countries that give out MNCs of three digits. */
static bool has_long_mncs(unsigned mcc)
{
	static const unsigned short others[] = {302, 334, 338, 342, 344, 346, 348,
			352, 354, 356, 358, 360, 365, 366, 376, 405, 708, 722, 732, 750};

	for(size_t i = 0; i < EM_COUNT(others); i++)
		if(mcc == others[i])
			return true;
	return mcc >= 310 && mcc <= 316;
}

bool sheet_mcc_mnc(sheet_t *sheet, em_str_t mcc, em_str_t mnc, em_plmn_t *plmn)
{
	bool is_text = unformat(&mnc);

	unformat(&mcc);
	if(mcc.len && digits(mcc) == mcc.len && mcc.len < 3)
		return report_error(&sheet->report, sheet->line, "lost-zeros",
				"MCC %.*s has lost leading zeros: " AS_TEXT, SHOWN(mcc));
	if(mnc.len == 1 && digits(mnc))
		return report_error(&sheet->report, sheet->line, "lost-zeros",
				"MNC %c has lost leading zeros, and may be 0%c or "
				"00%c: " AS_TEXT,
				mnc.s[0], mnc.s[0], mnc.s[0]);
	if(!em_plmn_from(mcc, mnc, plmn))
		return report_error(&sheet->report, sheet->line, "bad-plmn",
				"bad MCC \"%.*s\" or MNC \"%.*s\": expected 3 digits, and 2 "
				"or 3",
				SHOWN(mcc), SHOWN(mnc));
	if(!is_text && mnc.len == 2 && mnc.s[0] != '0' && has_long_mncs(plmn->mcc))
		report_warning(&sheet->report, sheet->line, "maybe-lost-zeros",
				"MNC %.2s is imported as it stands, but MCC %.3s has MNCs of "
				"three digits: it may be 0%.2s without its leading zero",
				mnc.s, mcc.s, mnc.s);
	return true;
}

/* No country has an emergency number of one digit. Those of two run from 10 to
 * 19, or start with a zero. */
static bool check_zeros(sheet_t *sheet, const em_identifier_t *number)
{
	const char *text = number->text;

	if(digits(em_str(text)) != number->len)
		return true;
	if(number->len == 1)
		return report_error(&sheet->report, sheet->line, "lost-zeros",
				"number %s has lost leading zeros, and may be 0%s or "
				"00%s: " AS_TEXT,
				text, text, text);
	if(number->len == 2 && text[0] > '1')
		report_warning(&sheet->report, sheet->line, "maybe-lost-zeros",
				"number %s is imported as it stands, but may be 0%s without "
				"its leading zero",
				text, text);
	return true;
}

/* 116,117 is one number or two, and 112.000 is 112 or 112000. */
static bool is_ambiguous(em_str_t cell)
{
	em_str_t rest = em_skip(cell, digits(cell));

	return digits(cell) && digits(cell) <= 3
		   && (em_equal(rest, ".000")
				   || (em_take(&rest, ",") && digits(rest) == 3));
}

bool sheet_number(sheet_t *sheet, em_str_t *cell, em_identifier_t *number)
{
	bool is_text = unformat(cell);
	em_str_t whole = *cell, value = take_value(cell, ",;/|");
	size_t first = digits(value);

	if(is_ambiguous(whole))
		return report_error(&sheet->report, sheet->line, "ambiguous-number",
				"number \"%.*s\" can be read in two ways: write one number as "
				"digits alone, and several as \"112, 911\"",
				SHOWN(whole));
	number->len = 0;
	for(size_t i = 0; i < value.len && number->len <= EM_NUMBER_MAX; i++)
		if(!strchr(" -.()", value.s[i]))
			number->text[number->len++] = value.s[i];
	number->text[number->len] = '\0';
	if(!number->len || number->len > EM_NUMBER_MAX
			|| strspn(number->text, "0123456789*#") < number->len)
		return report_error(&sheet->report, sheet->line, "bad-number",
				"bad number \"%.*s\": expected 1 to 32 of the digits, * and #",
				SHOWN(value));
	if(first >= 2 && number->len >= first + 2 && value.s[first] == ' ')
		report_warning(&sheet->report, sheet->line, "joined-number",
				"\"%.*s\" is imported as the one number %s; a comma and a "
				"space part several",
				SHOWN(value), number->text);
	return is_text || check_zeros(sheet, number);
}

/* Each service with the words that stand for it. The last row holds words that
 * say nothing, as in "fire brigade". */
static const char *const service_words[] = {
		"police polizei policia policía polizia gendarmerie",
		"ambulance medical ems samu rettungsdienst ambulancia",
		"fire feuerwehr pompiers bomberos",
		"marine coast coastguard maritime sea", "mountain bergrettung", "gas",
		"poison", "physician", "animal-control", "ecall", "ecall.manual",
		"ecall.automatic",
		("sos general generic emergency emergencies all any none - and brigade "
		 "guard rescue service services department number notruf")};

static bool has_word(const char *words, em_str_t word)
{
	em_str_t list = em_str(words), each;

	while(em_next_word(&list, &each))
		if(each.len == word.len && memcmp(each.s, word.s, word.len) == 0)
			return true;
	return false;
}

/* A free word would become a sub-service that no handset knows, and its 380 a
 * normal call on CS. So only a URN, or a name under sos, is taken on trust. */
static bool name_service(em_str_t word, em_str_t *name)
{
	bool spelled_out = em_take(&word, EM_SOS ".") || em_take(&word, "sos.");
	em_str_t rest = word;
	em_identifier_t urn;

	em_take(&word, EM_SERVICE_TREE);
	for(size_t i = 0; i < EM_COUNT(service_words); i++)
		if(has_word(service_words[i], word)) {
			*name = (em_str_t){
					service_words[i], i + 1 < EM_COUNT(service_words)
											  ? strcspn(service_words[i], " ")
											  : 0};
			return true;
		}
	*name = word;
	return (spelled_out || em_take(&rest, "country-specific."))
		   && em_service_parse(word, &urn);
}

void sheet_services(sheet_t *sheet, em_str_t cell, cell_t services)
{
	size_t len = 0;
	cell_t lower;
	em_str_t rest = {lower, cell.len}, word, name;

	for(size_t i = 0; i < cell.len; i++)
		lower[i] = em_lower(cell.s[i]);
	*services = '\0';
	while(rest.len) {
		if(!(word = take_value(&rest, " ,;/|+&()")).len)
			continue;
		if(!name_service(word, &name) || len + name.len >= IMPORT_CELL_MAX) {
			report_warning(&sheet->report, sheet->line, "unknown-service",
					"service \"%.*s\" is imported as plain sos: \"%.*s\" is "
					"not known",
					SHOWN(cell), SHOWN(word));
			*services = '\0';
			return;
		}
		if(name.len)
			len += (size_t)sprintf(services + len, "%s%.*s", len ? " " : "",
					(int)name.len, name.s);
	}
}
