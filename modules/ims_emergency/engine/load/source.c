/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_all(int fd, em_buffer_t *bytes, em_error_t *error)
{
	size_t size = 0;

	for(;;) {
		ssize_t got;

		if(bytes->len > EM_FILE_MAX)
			return em_fail(error, 0, "the file is larger than 32 MiB");
		if(bytes->len == size) {
			char *grown;

			size = size == EM_FILE_MAX ? size + 1 : size ? size * 2 : 65536;
			if(!(grown = realloc(bytes->s, size + 1)))
				return em_fail(error, 0, "out of memory");
			bytes->s = grown;
		}
		got = read(fd, bytes->s + bytes->len, size - bytes->len);
		if(got < 0 && errno != EINTR)
			return em_fail(error, 0, "cannot read: %s", strerror(errno));
		bytes->len += got > 0 ? (size_t)got : 0;
		bytes->s[bytes->len] = '\0';
		if(got == 0)
			return true;
	}
}

bool em_read_file(const char *path, em_buffer_t *bytes, em_error_t *error)
{
	/* O_NONBLOCK, or a pipe that nobody writes to would stall the open. */
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	bool ok;

	*bytes = (em_buffer_t){0};
	if(fd < 0)
		return em_fail(error, 0, "cannot open: %s", strerror(errno));
	fcntl(fd, F_SETFL, 0);
	ok = read_all(fd, bytes, error);
	close(fd);
	if(!ok) {
		free(bytes->s);
		*bytes = (em_buffer_t){0};
	}
	return ok;
}

bool em_read_regular_file(
		const char *path, em_buffer_t *bytes, em_error_t *error)
{
	struct stat status;

	if(stat(path, &status) == 0 && !S_ISREG(status.st_mode))
		return em_fail(error, 0, "not a regular file");
	return em_read_file(path, bytes, error);
}

unsigned em_line_at(const char *text, size_t offset)
{
	unsigned line = 1;

	for(size_t i = 0; i < offset; i++)
		line += text[i] == '\n'
				|| (text[i] == '\r'
						&& (i + 1 == offset || text[i + 1] != '\n'));
	return line;
}

/* The encoding that the first bytes show, or NULL. Moves past a mark. */
static const char *sniff(em_str_t *bytes)
{
	static const struct
	{
		em_str_t mark;
		const char *encoding;
	} marks[] = {{{"\xef\xbb\xbf", 3}, "UTF-8"},
			{{"\xff\xfe\0\0", 4}, "UTF-32LE"},
			{{"\0\0\xfe\xff", 4}, "UTF-32BE"}, {{"\xff\xfe", 2}, "UTF-16LE"},
			{{"\xfe\xff", 2}, "UTF-16BE"}};

	for(size_t i = 0; i < EM_COUNT(marks); i++)
		if(bytes->len >= marks[i].mark.len
				&& memcmp(bytes->s, marks[i].mark.s, marks[i].mark.len) == 0) {
			*bytes = em_skip(*bytes, marks[i].mark.len);
			return marks[i].encoding;
		}
	if(bytes->len >= 2 && !bytes->s[0] != !bytes->s[1])
		return bytes->s[0] ? "UTF-16LE" : "UTF-16BE";
	return NULL;
}

/* Editors that change a file's encoding leave its declaration as it was, so
 * "UTF-16" above single bytes means no more than "Unicode". */
static bool is_unicode(const char *encoding)
{
	em_str_t name = em_str(encoding);

	return em_take(&name, "utf") || em_take(&name, "unicode");
}

static size_t valid_utf8_length(em_str_t bytes)
{
	size_t at = 0, len;

	for(; at < bytes.len; at += len) {
		len = (unsigned char)bytes.s[at] < 0x80
					  ? 1
					  : em_utf8_length(em_skip(bytes, at));
		if(len == 0)
			break;
	}
	return at;
}

/* Into `text`, which has room for three bytes for each. */
static bool convert(em_str_t bytes, const char *encoding, em_buffer_t *text,
		em_error_t *error)
{
	char *in = (char *)bytes.s, *out = text->s;
	size_t room = bytes.len * 3;
	iconv_t converter = iconv_open("UTF-8", encoding);
	bool ok;

	if((intptr_t)converter == -1)
		return errno == EINVAL ? em_fail(
					   error, 1, "unknown encoding \"%.40s\"", encoding)
							   : em_fail(error, 0, "cannot decode: %s",
									   strerror(errno));
	/* Some decoders hold the last character back, in case an accent follows. */
	ok = iconv(converter, &in, &bytes.len, &out, &room) != (size_t)-1
		 && iconv(converter, NULL, NULL, &out, &room) != (size_t)-1;
	iconv_close(converter);
	text->len = (size_t)(out - text->s);
	return ok
		   || em_fail(error, em_line_at(text->s, text->len),
				   "bytes that are not %.40s; save the file as UTF-8",
				   encoding);
}

static bool tidy(em_buffer_t *text, em_error_t *error)
{
	em_str_t in = {text->s, text->len};
	size_t len = 0;

	while(em_take(&in, "\xef\xbb\xbf"))
		;
	/* DOS ends a file with Ctrl-Z, and some transfers pad it with NULs. */
	while(in.len && (in.s[in.len - 1] == '\x1a' || in.s[in.len - 1] == '\0'))
		in.len--;
	for(size_t i = 0; i < in.len; i++) {
		char c = in.s[i];

		if(c == '\0')
			return em_fail(error, em_line_at(text->s, len),
					"a NUL character: this is not a text file");
		if(c != '\r' || i + 1 == in.len || in.s[i + 1] != '\n')
			text->s[len++] = c == '\r' ? '\n' : c;
	}
	text->s[len] = '\0';
	text->len = len;
	return true;
}

bool em_decode(em_str_t bytes, const char *declared, em_buffer_t *text,
		unsigned *guessed_line, em_error_t *error)
{
	const char *encoding = sniff(&bytes);

	*text = (em_buffer_t){0};
	*guessed_line = 0;
	if(!encoding && declared && !is_unicode(declared))
		encoding = declared;
	if(!encoding) {
		size_t valid = valid_utf8_length(bytes);

		if(valid < bytes.len) {
			*guessed_line = em_line_at(bytes.s, valid);
			encoding = "Windows-1252";
		}
	}
	if(!(text->s = calloc(bytes.len + 1, encoding ? 3 : 1)))
		return em_fail(error, 0, "out of memory");
	if(!encoding)
		memcpy(text->s, bytes.s, text->len = bytes.len);
	if((!encoding || convert(bytes, encoding, text, error))
			&& tidy(text, error))
		return true;
	free(text->s);
	*text = (em_buffer_t){0};
	return false;
}
