/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Access-Network-Info and Cellular-Network-Info (RFC 7315 5.4, RFC 7913). */
#ifndef EM_ACCESS_H
#define EM_ACCESS_H

#include "place.h"

typedef enum em_access
{
	EM_ACCESS_UNKNOWN,
	EM_GERAN,
	EM_UTRAN,
	EM_EUTRAN,
	EM_NR,
	EM_WLAN,
	EM_FIXED,
	EM_WEBRTC
} em_access_t;

extern const char *const em_access_names[];

/* One of the comma-separated values of either header. */
typedef struct em_access_value
{
	em_str_t text;
	em_access_t access;
	em_place_t cell;
	em_place_t country;
	bool network_provided;
	bool has_age;
	unsigned age; /* cell-info-age, in seconds */
} em_access_value_t;

/* Takes the next value of a header's body. What cannot be read is left out. */
bool em_access_next(em_str_t *body, em_access_value_t *value);

#define EM_ACCESS_HEADERS_MAX 32

/* The access headers of one request, in order. Start with `count` at 0. */
typedef struct em_access_headers
{
	size_t count; /* may exceed the limit; none of them is read then */
	struct em_access_header
	{
		bool last_cell; /* (P-)Cellular-Network-Info */
		em_str_t body;
	} header[EM_ACCESS_HEADERS_MAX];
} em_access_headers_t;

/* Offers a header of the request; any other header is passed over. */
void em_access_collect(
		em_access_headers_t *headers, em_str_t name, em_str_t body);

#endif
