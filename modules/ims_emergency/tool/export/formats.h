/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two forms of the Emergency Number List, which an MME gives to handsets. */
#ifndef TOOL_FORMATS_H
#define TOOL_FORMATS_H

#include "tool/common/pool.h"

enum
{
	LIST_OCTETS_MAX = 48, /* TS 24.008 10.5.3.13, after the IEI and length */
	OPEN5GS_NUMBERS_MAX = 8
};

typedef struct number_list
{
	size_t count, octets;
	struct listed
	{
		const char *digits;
		unsigned categories; /* TS 24.008 10.5.4.33, bits 1 to 5 */
	} number[LIST_OCTETS_MAX / 3];
} number_list_t;

/* An octet of length, one of categories, and half an octet for each digit. */
static inline size_t listed_octets(const char *digits)
{
	return 2 + (strlen(digits) + 1) / 2;
}

words_t category_names(unsigned categories);

/* The whole information element, from its IEI on. */
const char *list_as_hex(const number_list_t *list);

/* A part of Open5GS's mme.yaml. */
const char *list_as_yaml(const number_list_t *list);

#endif
