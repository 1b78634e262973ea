/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats.h"

#include "tool/handset/model.h"

#define IEI 0x34 /* in the accept messages of TS 24.008, 24.301 and 24.501 */

words_t category_names(unsigned categories)
{
	words_t names = {0};

	for(int type = EM_POLICE; type <= EM_MOUNTAIN_RESCUE; type++)
		if(categories & 1U << (type - EM_POLICE))
			words_add(&names, em_service_type_names[type]);
	return names;
}

/* Two digits share an octet, the second in its upper half; f fills the last. */
const char *list_as_hex(const number_list_t *list)
{
	const char *hex = pool_format("%02x%02zx", IEI, list->octets);

	for(size_t i = 0; i < list->count; i++) {
		const char *digits = list->number[i].digits;

		hex = pool_format("%s%02zx%02x", hex, listed_octets(digits) - 1,
				list->number[i].categories);
		for(size_t at = 0; at < strlen(digits); at += 2)
			hex = pool_format("%s%c%c", hex,
					digits[at + 1] ? digits[at + 1] : 'f', digits[at]);
	}
	return hex;
}

/* The digits are quoted, so that no reader of YAML takes 000 for zero. */
const char *list_as_yaml(const number_list_t *list)
{
	const char *yaml = pool_format(
			"mme:\n  emergency:\n    number:%s", list->count ? "" : " []");

	for(size_t i = 0; i < list->count; i++)
		yaml = pool_format(
				"%s\n      - digits: \"%s\"\n        categories: [%s]", yaml,
				list->number[i].digits,
				pool_join(category_names(list->number[i].categories), ", "));
	return yaml;
}
