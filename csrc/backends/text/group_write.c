/* Changes to a group, and writing its file anew. Fields that we do not know are carried along. */
#include "even_lines.h"
#include "group.h"

static bool is_copied(const trx_item* item) {
  return item->is_present && item->part == TRX_PART_ARRAY && !item->is_new_array;
}

/* Writes a number as it stands in a file, and returns its length. */
static size_t format_number(char out[TRX_FLOAT_WIDTH], int32_t type, const void* value) {
  if (type == TREXIO_TYPE_FLOAT64) {
    trx_format_float(out, *(const double*)value);
    return TRX_FLOAT_WIDTH;
  }
  trx_format_integer(out, TRX_INTEGER_WIDTH, *(const int64_t*)value);
  const char* first = trx_skip_blanks(out, out + TRX_INTEGER_WIDTH);
  const size_t length = (size_t)(out + TRX_INTEGER_WIDTH - first);
  memmove(out, first, length);
  return length;
}

trx_rc trx_group_set(trx_group* group, const trx_field* field, const trx_shape* shape,
                     const void* data, size_t size) {
  const trx_part part = trx_part_of(field);
  char number[TRX_FLOAT_WIDTH + 1];
  trx_buffer value = {0};
  trx_item* item;
  TRY(trx_item_add(group, field->key, strlen(field->key), &item));
  /* Damage that would stop the rewrite is reported now, while nothing depends on it. */
  for (const trx_item* other = group->items; other; other = other->next) {
    if (other != item && is_copied(other)) TRY(trx_item_locate(group, other));
  }
  if (part == TRX_PART_SCALAR) {
    size = format_number(number, field->type, data);
    number[size++] = '\0';
    data = number;
  }
  TRY(trx_append(&value, data, size));
  trx_release(&item->value);
  item->value = value;
  item->part = part;
  item->shape = *shape;
  item->is_new_array = part == TRX_PART_ARRAY;
  item->new_type = field->type;
  item->is_present = group->is_changed = true;
  return TREXIO_SUCCESS;
}

/* A field to write. The item is NULL if it is absent. Private fields count as strings, which
 * puts them last and copies their text as it is. */
typedef struct {
  trx_group* group;
  trx_output* output;
  const char* key;
  int32_t type;
  const trx_item* item;
} slot;

/* Puts a number that an editor changed back in form. Text that is no number stays as it is. */
static trx_line normalize(const trx_line* text, int32_t type, char scratch[TRX_FLOAT_WIDTH]) {
  union {
    int64_t integer;
    double real;
  } value;
  const bool is_in_form = type == TREXIO_TYPE_FLOAT64 && trx_line_length(text) == TRX_FLOAT_WIDTH &&
                          text->start[20] == 'e';
  if (type == TREXIO_TYPE_STRING || is_in_form || !trx_parse_number(text, type, &value))
    return *text;
  return (trx_line){scratch, scratch + format_number(scratch, type, &value), 0, true};
}

static trx_rc write_dimensions(slot* s) {
  const int rank = s->item ? s->item->shape.rank : 0;
  TRY(trx_output_print(s->output, "rank_%s %d", s->key, rank));
  for (int axis = 0; axis < rank; axis++)
    TRY(trx_output_print(s->output, "dims_%s %d %" PRId64, s->key, axis,
                         s->item->shape.extents[axis]));
  return TREXIO_SUCCESS;
}

static trx_rc write_scalar_value(void* context, const trx_lines* lines, const trx_line* element) {
  const slot* s = context;
  char scratch[TRX_FLOAT_WIDTH];
  const trx_line text = normalize(element, s->type, scratch);
  (void)lines;
  return trx_output_print(s->output, "%s %.*s ", s->key, (int)trx_line_length(&text), text.start);
}

static trx_rc write_scalar(slot* s) {
  TRY(trx_output_print(s->output, "%s_isSet %d ", s->key, s->item != NULL));
  return s->item ? trx_each_element(s->group, s->item, write_scalar_value, s) : TREXIO_SUCCESS;
}

static trx_rc write_string(slot* s) {
  TRY(trx_output_print(s->output, "len_%s %zu\n%s", s->key, s->item ? s->item->value.size : 0,
                       s->key));
  return s->item ? trx_output_line(s->output, s->item->value.data, s->item->value.size - 1)
                 : TREXIO_SUCCESS;
}

static trx_rc copy_element(void* context, const trx_lines* lines, const trx_line* element) {
  const slot* s = context;
  char scratch[TRX_FLOAT_WIDTH];
  const trx_line text = normalize(element, s->type, scratch);
  (void)lines;
  return trx_output_line(s->output, text.start, trx_line_length(&text));
}

static trx_rc write_elements(slot* s) {
  const trx_item* item = s->item;
  TRY(trx_output_print(s->output, "%s", s->key));
  if (!item) return TREXIO_SUCCESS;
  if (is_copied(item)) return trx_each_element(s->group, item, copy_element, s);
  if (item->new_type == TREXIO_TYPE_FLOAT64) {
    return trx_add_even_lines(s->output, TRX_LONE_FLOAT, (int64_t)(item->value.size / TRX_WORD),
                              NULL, item->value.data);
  }
  const bool is_text = item->new_type == TREXIO_TYPE_STRING;
  for (size_t at = 0; at < item->value.size;) {
    char number[TRX_FLOAT_WIDTH];
    const char* element = item->value.data + at;
    const size_t length =
        is_text ? strlen(element) : format_number(number, item->new_type, element);
    TRY(trx_output_line(s->output, is_text ? element : number, length));
    at += is_text ? length + 1 : TRX_WORD;
  }
  return TREXIO_SUCCESS;
}

typedef struct {
  trx_part part;
  bool takes_numbers, takes_strings;
  trx_rc (*write)(slot* s);
} section;

static trx_rc write_if_taken(const section* section, trx_part part, slot s) {
  const bool takes_type =
      s.type == TREXIO_TYPE_STRING ? section->takes_strings : section->takes_numbers;
  return part == section->part && takes_type ? section->write(&s) : TREXIO_SUCCESS;
}

static trx_rc write_section(const section* section, trx_group* group, trx_output* output) {
  for (const trx_field* field = trx_fields; field < trx_fields + TRX_FIELD_COUNT; field++) {
    if (trx_is_stream(field) || strcmp(field->group, group->name) != 0) continue;
    const trx_item* item = trx_item_find(group, field->key, strlen(field->key));
    if (item && !item->is_present) item = NULL;
    if (!item && field->is_recent) continue;
    TRY(write_if_taken(section, item ? item->part : trx_part_of(field),
                       (slot){group, output, field->key, field->type, item}));
  }
  for (const trx_item* item = group->items; item; item = item->next) {
    if (!item->is_present) continue;
    const trx_field* field = trx_field_keyed(group->name, item->key);
    if (field && !trx_is_stream(field) && field == trx_field_named(field->name)) continue;
    TRY(write_if_taken(section, item->part,
                       (slot){group, output, item->key, TREXIO_TYPE_STRING, item}));
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_group_write(void* group, trx_output* output) {
  static const section sections[] = {
      {TRX_PART_ARRAY, true, false, write_dimensions},
      {TRX_PART_ARRAY, false, true, write_dimensions},
      {TRX_PART_SCALAR, true, true, write_scalar},
      {TRX_PART_STRING, true, true, write_string},
      {TRX_PART_ARRAY, true, false, write_elements},
      {TRX_PART_ARRAY, false, true, write_elements},
  };
  for (size_t i = 0; i < sizeof sections / sizeof *sections; i++)
    TRY(write_section(&sections[i], group, output));
  return TREXIO_SUCCESS;
}
