/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <check.h>
#include <stdbool.h>
#include <stdlib.h>

/* unit.mk makes this NULL-ended table from the names of the test files. */
extern Suite *(*const suites[])(void);

int main(void)
{
	SRunner *runner = srunner_create(NULL);
	bool passed;

	/* Long enough for a busy machine: it is there to end a hang. */
	setenv("CK_DEFAULT_TIMEOUT", "120", 0);
	for(size_t i = 0; suites[i]; i++)
		srunner_add_suite(runner, suites[i]());
	srunner_run_all(runner, CK_ENV);
	passed = srunner_ntests_run(runner) && !srunner_ntests_failed(runner);
	srunner_free(runner);
	return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
