/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "timestamp.h"

/* Takes `lead`, and then two digits that make at most `most`. */
static bool take_pair(
		em_str_t *text, const char *lead, unsigned most, unsigned *value)
{
	if(!em_take(text, lead) || text->len < 2
			|| !em_parse_unsigned((em_str_t){text->s, 2}, value))
		return false;
	*text = em_skip(*text, 2);
	return *value <= most;
}

/* Takes a date, as days since 1970. */
static bool take_date(em_str_t *text, long long *days)
{
	unsigned century, year, month, day;

	if(!take_pair(text, "", 99, &century) || !take_pair(text, "", 99, &year)
			|| !take_pair(text, "-", 12, &month)
			|| !take_pair(text, "-", 31, &day) || !century || !month || !day)
		return false;
	/* In a year that starts with March, the leap day comes last. */
	year += century * 100 - (month < 3);
	month = (month + 9) % 12;
	*days = year * 365LL + year / 4 - year / 100 + year / 400
			+ (month * 153 + 2) / 5 + day - 719469;
	return true;
}

/* Takes `lead`, hours and minutes, as seconds. */
static bool take_clock(em_str_t *text, const char *lead, long long *seconds)
{
	unsigned hour, minute;

	if(!take_pair(text, lead, 23, &hour) || !take_pair(text, ":", 59, &minute))
		return false;
	*seconds = (hour * 60LL + minute) * 60;
	return true;
}

bool em_timestamp_parse(em_str_t text, time_t *time)
{
	long long days, clock, zone = 0;
	unsigned second;
	bool west;

	if(!take_date(&text, &days) || !take_clock(&text, "t", &clock)
			|| !take_pair(&text, ":", 60, &second))
		return false;
	if(em_take(&text, "."))
		while(text.len && em_is_digit(text.s[0]))
			text = em_skip(text, 1);
	west = text.len && text.s[0] == '-';
	if(!(em_take(&text, "z") || take_clock(&text, west ? "-" : "+", &zone))
			|| text.len)
		return false;
	*time = (time_t)(days * 86400 + clock + second + (west ? zone : -zone));
	return true;
}
