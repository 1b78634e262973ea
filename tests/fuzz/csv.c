/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input is a spreadsheet, saved as CSV. */
#include "csv_import.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	check_import((em_str_t){(const char *)data, size});
	return 0;
}
