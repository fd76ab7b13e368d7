/* Tables of numbers, to text and back. trexio/_binding/number_tables.py is the door. */

/* Some literal text, and then a conversion of printf: %W.De, %W.DE or %Wd. */
struct table_column {
  const char* before;
  int32_t before_length;
  char conversion;
  int32_t width;
  int32_t digits;     /* after the point, from 0 to 16 */
  const void* values; /* int64_t for d, or else double */
};

/* Prints `count` records, and returns the length. A line ends after `per_line` records, after
 * every `run` records, and after the last. For each record, `text` has room for the literals, for
 * the larger of 24 and the width of each column, and for a line end. */
int64_t table_print(const struct table_column* columns, int32_t column_count, int64_t count,
                    int64_t per_line, int64_t run, char* text);

/* A line is one record of `floats` finite floats and then `integers` integers. If both are 0, it
 * is any number of records of one float. */
struct table_layout {
  int32_t floats, integers;
  const char* comment_marks; /* a line that starts with one is passed over, as a blank one is */
};

/* Parses up to `room` records, and sets *count and *lines to what it took. False if it stopped at
 * a line that is bad, or has only part of its records within the room. */
bool table_parse(const char* text, int64_t size, const struct table_layout* layout, int64_t room,
                 double* floats, int32_t* integers, int64_t* count, int64_t* lines);

/* Copies the lines of UTF-8 text that are not blank, each with single blanks between its words
 * and with a line end, for which `out` has one byte more than `size`. For each such row it gives
 * the line, from 0, and the characters up to its end. Returns the bytes, and sets *rows. */
int64_t table_squeeze(const char* text, int64_t size, char* out, int64_t* lines, int64_t* ends,
                      int64_t* rows);
