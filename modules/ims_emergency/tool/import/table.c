/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "table.h"

#include <stdarg.h>
#include <stdlib.h>

bool book_fail(book_t *book, const char *code, const char *format, ...)
{
	char cause[sizeof(book->error.cause)];
	va_list values;

	if(book->failed)
		return false;
	va_start(values, format);
	vsnprintf(cause, sizeof(cause), format, values);
	va_end(values);
	book->failed = code;
	return em_fail(&book->error, 0, "%s", cause);
}

void book_free(book_t *book)
{
	for(const table_t *table = book->tables; table; table = table->next) {
		for(size_t i = 0; i < table->count; i++)
			free(table->rows[i].cells);
		free(table->rows);
	}
	em_arena_free(&book->arena);
	*book = (book_t){.arena.allocator = &em_heap};
}

static void *checked(book_t *book, void *memory)
{
	if(!memory)
		book_fail(book, "no-memory", "out of memory");
	return memory;
}

bool book_grow(book_t *book, void *array, size_t count, size_t size)
{
	void *items;

	/* The array is full whenever its length is a power of two. */
	if(count & (count - 1))
		return true;
	memcpy(&items, array, sizeof(items));
	if(!(items = checked(book, realloc(items, (count ? 2 * count : 1) * size))))
		return false;
	memcpy(array, &items, sizeof(items));
	return true;
}

const char *book_text(book_t *book, em_str_t text)
{
	char tidy[IMPORT_CELL_MAX + 1], *copy;
	size_t len = 0;

	text = em_trim(em_skip_blanks(text));
	for(; text.len && len < sizeof(tidy); len++) {
		em_str_t rest = text;

		if(em_is_space(text.s[0]) || em_take(&rest, NO_BREAK_SPACE)) {
			rest = em_skip_blanks(text);
			tidy[len] = memchr(text.s, '\n', text.len - rest.len) ? '\n' : ' ';
		} else {
			rest = em_skip(text, 1);
			tidy[len] = text.s[0];
		}
		text = rest;
	}
	len -= len && !text.len && em_is_space(tidy[len - 1]);
	if(!len)
		return "";
	copy = checked(book, em_arena_alloc(&book->arena, len + 1));
	return copy ? memcpy(copy, tidy, len) : NULL;
}

table_t *table_add(book_t *book)
{
	table_t **last = &book->tables;

	while(*last)
		last = &(*last)->next;
	return *last = checked(book, em_arena_alloc(&book->arena, sizeof(table_t)));
}

row_t *table_row(book_t *book, table_t *table, unsigned line, unsigned number)
{
	if(table->count && table->rows[table->count - 1].number == number)
		return &table->rows[table->count - 1];
	if(table->count > IMPORT_VALUES_MAX + IMPORT_TITLE_ROWS_MAX) {
		book_fail(book, "too-large", "more than 200000 rows");
		return NULL;
	}
	if(!book_grow(book, &table->rows, table->count, sizeof(row_t)))
		return NULL;
	table->rows[table->count] = (row_t){.line = line, .number = number};
	return &table->rows[table->count++];
}

bool row_put(book_t *book, row_t *row, size_t column, cell_t cell)
{
	book->cells += column < row->count;
	for(; row->count <= column && row->count < IMPORT_COLUMNS_MAX;
			book->cells++) {
		if(!book_grow(book, &row->cells, row->count, sizeof(cell)))
			return false;
		row->cells[row->count++] = (cell_t){"", CELL_PLAIN};
	}
	if(column < IMPORT_COLUMNS_MAX)
		row->cells[column] = cell;
	else if(column >= row->count)
		row->count = column + 1;
	return book->cells <= IMPORT_CELLS_MAX
		   || book_fail(book, "too-large", "more than 10 million cells");
}

int row_width(const row_t *row)
{
	return row->count < IMPORT_COLUMNS_MAX ? (int)row->count
										   : IMPORT_COLUMNS_MAX;
}

cell_t row_cell(const row_t *row, int column)
{
	return column >= 0 && column < row_width(row) ? row->cells[column]
												  : (cell_t){"", CELL_PLAIN};
}
