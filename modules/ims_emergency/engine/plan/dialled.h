/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a Request-URI hits in the index, before anything is known of the caller.
 * For an ordinary request this is all the work there is. */
#ifndef EM_DIALLED_H
#define EM_DIALLED_H

#include "index.h"

typedef struct em_dialled
{
	em_identifier_t number, urn; /* empty where it is none */
	em_hits_t hits;
} em_dialled_t;

/* False if it is in no list, and no sos URN. */
bool em_look_up(const em_index_t *index, em_str_t uri, em_dialled_t *dialled);

/* The same, but quicker to say no, and `dialled` is then left unset. */
bool em_is_listed(const em_index_t *index, em_str_t uri, em_dialled_t *dialled);

#endif
