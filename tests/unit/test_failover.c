/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an E-CSCF's failure leads to: TS 24.229 5.2.10.4. */
#include "engine/decide/failover.h"
#include "support.h"

/* For a dialled number and a dialled URN, each with an E-CSCF left and with
 * none: Next, Fall back or Pass on. */
static const struct
{
	int status;
	const char *number, *urn;
} sequels_rows[] = {
		{300, "NF", "NF"},
		{302, "NF", "NF"},
		{380, "NF", "NF"},
		{399, "NF", "NF"},
		{400, "FF", "PP"},
		{401, "FF", "PP"},
		{403, "FF", "PP"},
		{404, "FF", "PP"},
		{407, "FF", "PP"},
		{408, "NF", "NF"},
		{480, "NF", "NF"},
		{481, "FF", "PP"},
		{486, "FF", "PP"},
		{487, "FF", "PP"},
		{488, "FF", "PP"},
		{499, "FF", "PP"},
		{500, "NF", "NF"},
		{503, "NF", "NF"},
		{599, "NF", "NF"},
		{600, "FF", "PP"},
		{603, "FF", "PP"},
		{699, "FF", "PP"},
};

static char letter(int status, bool dialled_urn, bool cancelled, bool untried)
{
	static const char letters[] = {[EM_TRY_NEXT] = 'N',
			[EM_FALL_BACK] = 'F',
			[EM_PASS_ON] = 'P',
			[EM_TERMINATE] = 'T'};

	return letters[em_after_failure((em_failed_attempt_t){.status = status,
			.dialled_urn = dialled_urn,
			.cancelled = cancelled,
			.untried = untried})];
}

static const char *sequels_of(int status, bool dialled_urn, bool cancelled)
{
	return format("%c%c", letter(status, dialled_urn, cancelled, true),
			letter(status, dialled_urn, cancelled, false));
}

START_TEST(sequels)
{
	int status = sequels_rows[_i].status;

	ck_assert_str_eq(sequels_of(status, false, false), sequels_rows[_i].number);
	ck_assert_str_eq(sequels_of(status, true, false), sequels_rows[_i].urn);
	ck_assert_str_eq(sequels_of(status, false, true), "TT");
	ck_assert_str_eq(sequels_of(status, true, true), "TT");
}
END_TEST

Suite *failover_suite(void)
{
	Suite *suite = suite_create("failover");

	ADD_TABLE(suite, sequels);
	return suite;
}
