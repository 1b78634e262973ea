/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "failure.h"

#include <stdarg.h>
#include <stdio.h>

#include "text.h"

void em_error_in(em_error_t *error, const char *file)
{
	snprintf(error->file, sizeof(error->file), "%s", file);
	em_make_printable(error->file);
}

bool em_fail(em_error_t *error, unsigned line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->cause, sizeof(error->cause), format, arguments);
	va_end(arguments);
	em_make_printable(error->cause);
	error->line = line;
	return false;
}

const char *em_error_text(const em_error_t *error, char text[EM_ERROR_TEXT_MAX])
{
	if(error->line)
		snprintf(text, EM_ERROR_TEXT_MAX, "%s:%u: %s", error->file, error->line,
				error->cause);
	else
		snprintf(text, EM_ERROR_TEXT_MAX, "%s: %s", error->file, error->cause);
	return text;
}
