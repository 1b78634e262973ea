/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input is a workbook, or the parts of one with a NUL after each. Those are
 * packed here, since a changed archive would only ever fail its checksum. */
#include <zip.h>

#include "csv_import.h"

/* In the order in which xlsx_seeds.py writes them. */
static const char *const paths[] = {"xl/worksheets/sheet1.xml",
		"xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml",
		"xl/_rels/workbook.xml.rels", "_rels/.rels",
		"xl/worksheets/sheet2.xml"};

static void check_parts(em_str_t rest)
{
	zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
	zip_t *zip = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
	size_t size = rest.len + 4096;
	char *packed = malloc(size);
	zip_int64_t got;

	assert(zip && packed);
	zip_source_keep(source);
	for(size_t i = 0; i < EM_COUNT(paths); i++) {
		size_t len = strnlen(rest.s, rest.len);

		zip_file_add(zip, paths[i], zip_source_buffer(zip, rest.s, len, 0), 0);
		zip_set_file_compression(zip, i, ZIP_CM_STORE, 0);
		rest = em_skip(rest, len + (len < rest.len));
	}
	zip_close(zip);
	zip_source_open(source);
	got = zip_source_read(source, packed, size);
	assert(got > 0);
	check_import((em_str_t){packed, (size_t)got});
	zip_source_close(source);
	zip_source_free(source);
	free(packed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_str_t bytes = {size ? (const char *)data : "", size};

	if(size && data[0] == 'P')
		check_import(bytes);
	else
		check_parts(bytes);
	return 0;
}
