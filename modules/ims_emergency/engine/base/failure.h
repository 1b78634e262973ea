/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Why a file was refused, and where. */
#ifndef EM_FAILURE_H
#define EM_FAILURE_H

#include <stdbool.h>

#define EM_PATH_MAX 1024

typedef struct em_error
{
	char file[EM_PATH_MAX];
	unsigned line; /* 0 where the cause is the file as a whole */
	char cause[320];
} em_error_t;

#define EM_ERROR_TEXT_MAX (sizeof(em_error_t) + 16)

/* Names the file that later failures are about. */
void em_error_in(em_error_t *error, const char *file);

/* Records the cause as one printable line. Always false, to be returned. */
bool em_fail(em_error_t *error, unsigned line, const char *format, ...)
		__attribute__((format(printf, 3, 4)));

/* "file:line: cause" */
const char *em_error_text(
		const em_error_t *error, char text[EM_ERROR_TEXT_MAX]);

#endif
