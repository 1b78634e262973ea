/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What must hold whatever the input. The fuzzers run from the top of the
 * repository. */
#ifndef FUZZ_INVARIANTS_H
#define FUZZ_INVARIANTS_H

#include <assert.h>

#include "engine/decide/decision.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* tests/fuzz/plan.xml */
const em_plan_t *fixed_plan(void);

/* Decides an INVITE, and checks the decision and its 380. */
em_decision_t decide(const em_plan_t *plan, em_request_t request);

/* A message is one line of well-formed UTF-8. */
void check_message(const char *text);

#endif
