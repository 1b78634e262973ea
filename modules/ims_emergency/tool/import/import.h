/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A roaming team's spreadsheet as plan XML. */
#ifndef TOOL_IMPORT_H
#define TOOL_IMPORT_H

#include <stdio.h>

#include "engine/base/text.h"

enum
{
	IMPORT_COLUMNS_MAX = 256,
	IMPORT_CELL_MAX = 1023, /* bytes, in a column that is read */
	IMPORT_TITLE_ROWS_MAX = 50,
	IMPORT_VALUES_MAX = 200000 /* numbers and PLMNs; as many rows */
};

/* All zero is the default. */
typedef struct import_options
{
	const char *encoding; /* NULL: as the bytes show */
	/* A country and a SIP URI, both or neither: write a whole plan. */
	const char *operator_country, *uri;
	const char *ecscf;	   /* that plan proceeds to it; NULL: it rejects */
	const char *catalogue; /* a path: countries start from that catalogue */
	bool partners_only;	   /* for a plan that has the countries already */
	bool json; /* the XML and the messages as one document on `out` */
	bool all;  /* no limit on the messages of one kind */
} import_options_t;

/* `name` is for messages. False, with no XML written, after any error. It
 * opens no file but the catalogue, never exits and keeps no memory. */
bool import_csv(em_str_t bytes, const char *name,
		const import_options_t *options, FILE *out, FILE *messages);

#endif
