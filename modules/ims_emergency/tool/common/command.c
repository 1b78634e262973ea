/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "command.h"
#include "engine/load/load.h"

#include <stdarg.h>
#include <stdlib.h>

static const option_t common_options[] = {
		{"json", NULL, "write the result and all messages as JSON"},
		{"help", NULL, "show this help"}, {NULL, NULL, NULL}};

void usage_error(const arguments_t *arguments, const char *format, ...)
{
	char message[320];
	va_list values;

	va_start(values, format);
	vsnprintf(message, sizeof(message), format, values);
	va_end(values);
	em_make_printable(message);
	fprintf(stderr,
			"emergency-plan: error: %s\nTry 'emergency-plan %s%s--help'.\n",
			message, arguments ? arguments->command->name : "",
			arguments ? " " : "");
	exit(EXIT_TROUBLE);
}

void option_refuse(
		const arguments_t *arguments, const char *name, const char *expected)
{
	usage_error(arguments, "bad --%s \"%.60s\": expected %s", name,
			option_value(arguments, name), expected);
}

const char *option_value(const arguments_t *arguments, const char *name)
{
	for(size_t i = arguments->count; i-- > 0;)
		if(strcmp(arguments->given[i].name, name) == 0)
			return arguments->given[i].value;
	return NULL;
}

int option_choice(const arguments_t *arguments, const char *name,
		const char *const names[])
{
	const char *value = option_value(arguments, name);
	int index = value ? em_name_index(em_str(value), names) : 0;
	char expected[128] = "one of", *out = expected + strlen(expected);

	if(index >= 0)
		return index;
	for(size_t i = 0; names[i]; i++)
		out = stpcpy(stpcpy(out, i ? ", " : " "), names[i]);
	option_refuse(arguments, name, expected);
}

static void print_options(const option_t *option)
{
	for(; option && option->name; option++)
		printf("  --%s %-*s %s\n", option->name, 20 - (int)strlen(option->name),
				em_str(option->value).s, option->help);
}

static void print_help(const command_t *command)
{
	printf("Usage: emergency-plan %s %s [OPTION]...\n%s.\n\n", command->name,
			command->synopsis, command->summary);
	print_options(command->options);
	print_options(command->more_options);
	print_options(common_options);
	printf("\nExit status: %s.\n", command->exit_status);
}

/* No abbreviations: a script that used one would break on a new option. */
static const option_t *find_option(const command_t *command, em_str_t name)
{
	const option_t *tables[] = {
			command->options, command->more_options, common_options};

	if(!em_take(&name, "--"))
		return NULL;
	for(size_t i = 0; i < EM_COUNT(tables); i++)
		for(const option_t *each = tables[i]; each && each->name; each++)
			if(em_equal(name, each->name))
				return each;
	return NULL;
}

/* Returns the last word that it took. */
static char **read_option(arguments_t *arguments, char **word)
{
	const char *text = strcmp(*word, "-h") == 0 ? "--help" : *word;
	const char *value = strchr(text, '=');
	const option_t *option = find_option(
			arguments->command, (em_str_t){text, strcspn(text, "=")});

	if(!option)
		usage_error(arguments, "unknown option %.60s", text);
	if(value && !option->value)
		usage_error(arguments, "--%s takes no value", option->name);
	value = value ? value + 1 : option->value ? *++word : "";
	if(!value)
		usage_error(arguments, "--%s needs a value", option->name);
	if(arguments->count == GIVEN_MAX)
		usage_error(arguments, "more than %d options", GIVEN_MAX);
	arguments->given[arguments->count++] = (struct given){option->name, value};
	return word;
}

int command_run(const command_t *command, char **words)
{
	arguments_t arguments = {.command = command};
	bool options_ended = false;
	size_t operands = 0;

	for(; *words; words++) {
		if(!options_ended && strcmp(*words, "--") == 0)
			options_ended = true;
		else if(!options_ended && (*words)[0] == '-' && (*words)[1])
			words = read_option(&arguments, words);
		else if(operands++ < OPERANDS_MAX)
			arguments.operands[operands - 1] =
					strcmp(*words, "-") == 0 ? "/dev/stdin" : *words;
	}
	if(option_value(&arguments, "help")) {
		print_help(command);
		return EXIT_SUCCESS;
	}
	if(operands < command->least || operands > command->most)
		usage_error(
				&arguments, "%s takes %s", command->name, command->synopsis);
	return command->run(&arguments);
}

report_t command_report(const arguments_t *arguments, const char *file)
{
	report_t report = report_begin(
			file, option_value(arguments, "json") ? stdout : NULL, stderr);

	report.all = option_value(arguments, "all") != NULL;
	return report;
}

/* Unlike the module, this reads a pipe too: diff <(git show ...) plan.xml */
em_plan_t *command_load(report_t *report, const char *path)
{
	em_error_t error;
	em_plan_t *plan = em_plan_load(path, &em_heap, &error);

	if(!plan)
		report_failure(report, "bad-plan", &error);
	return plan;
}
