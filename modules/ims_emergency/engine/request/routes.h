/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Header lines that a script has added, and that no parser has seen. */
#ifndef EM_ROUTES_H
#define EM_ROUTES_H

#include "../base/text.h"

/* Copies the text without its Route headers, and gives the new length. With no
 * `out` it only counts. `open` says that a Route runs on from the text before,
 * and is set for the text after. */
size_t em_without_routes(em_str_t text, bool *open, char *out);

#endif
