/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency-plan import: the options and the file, around import_csv(). */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "engine/load/source.h"
#include "import.h"
#include "tool/common/command.h"

static const option_t options[] = {
		{"encoding", "NAME", "the file's encoding, as iconv names it"},
		{"operator", "COUNTRY", "write a whole plan for an operator there"},
		{"uri", "URI", "that operator's P-CSCF"},
		{"ecscf", "URI", "proceed to this E-CSCF, in place of a 380"},
		{"catalogue", "FILE", "start each country from this catalogue"},
		{"partners-only", NULL, "write no <country>: the plan has them"},
		{"all", NULL, "show more than 20 messages of one kind"},
		{NULL, NULL, NULL}};

static const char *read_uri(const arguments_t *arguments, const char *name)
{
	const char *uri = option_value(arguments, name);

	if(uri && !em_is_sip_uri(em_str(uri)))
		option_refuse(arguments, name, "a SIP URI");
	return uri;
}

static import_options_t read_options(
		const arguments_t *arguments, char catalogue[PATH_MAX])
{
	import_options_t read = {.encoding = option_value(arguments, "encoding"),
			.operator_country = option_value(arguments, "operator"),
			.uri = read_uri(arguments, "uri"),
			.ecscf = read_uri(arguments, "ecscf"),
			.catalogue = option_value(arguments, "catalogue"),
			.partners_only = option_value(arguments, "partners-only"),
			.json = option_value(arguments, "json"),
			.all = option_value(arguments, "all")};
	em_place_t place;

	if(!read.operator_country != !read.uri || (read.ecscf && !read.uri))
		usage_error(arguments, "a whole plan needs --operator and --uri");
	if(read.uri && read.partners_only)
		usage_error(arguments, "--partners-only cannot give a whole plan");
	if(read.uri && !em_country_parse(em_str(read.operator_country), &place))
		option_refuse(arguments, "operator", "two letters, such as DE");
	/* A relative href would depend on where the plan is saved. */
	if(read.catalogue
			&& !(read.catalogue = realpath(read.catalogue, catalogue)))
		usage_error(arguments, "--catalogue %.160s: %s",
				option_value(arguments, "catalogue"), strerror(errno));
	return read;
}

static int run(const arguments_t *arguments)
{
	const char *file = arguments->operands[0];
	char catalogue[PATH_MAX];
	import_options_t chosen = read_options(arguments, catalogue);
	em_error_t error = {0};
	em_buffer_t bytes;
	bool ok = em_read_file(file, &bytes, &error);

	if(ok) {
		ok = import_csv(
				(em_str_t){bytes.s, bytes.len}, file, &chosen, stdout, stderr);
		free(bytes.s);
	} else {
		report_t report = command_report(arguments, file);

		report_failure(&report, "unreadable", &error);
		report_end(&report);
	}
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command_t import_command = {.name = "import",
		.synopsis = "FILE.csv",
		.summary = "Writes a roaming team's spreadsheet as plan XML",
		.exit_status = "0, or 1 if the file has errors, or 2 on bad usage",
		.least = 1,
		.most = 1,
		.options = options,
		.run = run};
