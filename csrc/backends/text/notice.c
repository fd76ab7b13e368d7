#include "notice.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lines.h"
#include "output.h"

#define SAVED_METADATA ".metadata.txt.saved"
#define NOTICE_DRAFT ".notice.txt.part.part"
#define LONGEST_NAME 255

/* To other programs, this is a group file with a version that they cannot parse. The
 * last line is damage to format version 1, which therefore does not write over it. */
#define HEADING                                                                                 \
  "len_metadata_package_version 36\nmetadata_package_version\ninterrupted: run trexio recover " \
  "now\nlen_metadata_steps TRXSTEPS01\n"

static const char* const verbs[] = {
    [TRX_STEP_CUT] = "cut", [TRX_STEP_REPLACE] = "replace", [TRX_STEP_REMOVE] = "remove"};

typedef struct {
  trx_verb verb;
  int64_t length;
  char name[LONGEST_NAME + 1], draft[LONGEST_NAME + sizeof TRX_DRAFT_FORMAT];
} step;

#define EACH_STEP(each, list)                               \
  for (const step* each = (const step*)(void*)(list)->data; \
       each && (const char*)each < (list)->data + (list)->size; each++)

trx_rc trx_add_step(trx_buffer* steps, trx_verb verb, const char* name, int64_t length) {
  step added = {.verb = verb, .length = length};
  errno = ENAMETOOLONG;
  if (strlen(name) > LONGEST_NAME) return trx_cannot_write(name);
  strcpy(added.name, name);
  snprintf(added.draft, sizeof added.draft, TRX_DRAFT_FORMAT, name);
  return trx_append(steps, &added, sizeof added);
}

static const step* find_step(const trx_buffer* steps, trx_verb verb, const char* name) {
  EACH_STEP (each, steps) {
    if (each->verb == verb && strcmp(each->name, name) == 0) return each;
  }
  return NULL;
}

static bool ends_in(const char* name, const char* ending) {
  const size_t length = strlen(name), wanted = strlen(ending);
  return length > wanted && strcmp(name + length - wanted, ending) == 0;
}

bool trx_is_leftover(const char* name) {
  return name[0] == '.' && (ends_in(name, ".txt.part") || ends_in(name, ".txt.size.part") ||
                            ends_in(name, ".txt.part.part") || strcmp(name, SAVED_METADATA) == 0);
}

/* ---- Reading ---- */

static const char* true_metadata(const trx_notice* notice) {
  const step* replaced = find_step(&notice->steps, TRX_STEP_REPLACE, TRX_METADATA_FILE);
  return replaced ? replaced->draft : SAVED_METADATA;
}

/* The name under which the contents of a file are for now; NULL, with errno, if it is removed. */
static const char* present_name(const trx_notice* notice, const char* name) {
  if (!notice->is_posted) return name;
  if (strcmp(name, TRX_METADATA_FILE) == 0) return true_metadata(notice);
  const step* replaced = find_step(&notice->steps, TRX_STEP_REPLACE, name);
  if (replaced && (trx_exists(notice->place->fd, replaced->draft) || errno != ENOENT))
    return replaced->draft;
  errno = ENOENT;
  return find_step(&notice->steps, TRX_STEP_REMOVE, name) ? NULL : name;
}

static trx_rc cannot_read(const char* name) {
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read %s", name);
}

trx_rc trx_open_committed(const trx_notice* notice, const char* name, int flags, int* fd) {
  const char* present = present_name(notice, name);
  *fd = present ? trx_open_at(notice->place->fd, present, flags) : -1;
  if (*fd >= 0) return TREXIO_SUCCESS;
  return errno == ENOENT ? TREXIO_HAS_NOT : cannot_read(name);
}

trx_rc trx_has_committed(const trx_notice* notice, const char* stem, const char* suffix) {
  trx_status status;
  char* name = trx_format("%s%s", stem, suffix);
  if (!name) return trx_no_memory();
  const char* present = present_name(notice, name);
  trx_rc rc = TREXIO_SUCCESS;
  if (!present || !trx_examine_link(notice->place->fd, present, &status))
    rc = errno == ENOENT ? TREXIO_HAS_NOT : cannot_read(name);
  free(name);
  return rc;
}

int64_t trx_committed_length(const trx_notice* notice, const char* name, int64_t length) {
  const step* cut = find_step(&notice->steps, TRX_STEP_CUT, name);
  return cut ? TRX_MIN(cut->length, length) : length;
}

typedef struct {
  const trx_buffer* steps;
  trx_name_visitor* visit;
  void* context;
} listing;

static trx_rc visit_unless_changed(void* context, const char* name) {
  const listing* list = context;
  if (find_step(list->steps, TRX_STEP_REMOVE, name) ||
      find_step(list->steps, TRX_STEP_REPLACE, name))
    return TREXIO_SUCCESS;
  return list->visit(list->context, name);
}

trx_rc trx_each_committed(const trx_notice* notice, trx_name_visitor* visit, void* context) {
  EACH_STEP (each, &notice->steps) {
    if (each->verb == TRX_STEP_REPLACE) TRY(visit(context, each->name));
  }
  return trx_each_name(notice->place->fd, visit_unless_changed,
                       &(listing){&notice->steps, visit, context});
}

/* Writers cut only between lines, so another length is damage to the notice. */
static bool is_inside_a_line(const trx_place* place, const char* name, int64_t length) {
  char around[2];
  const int fd = length > 0 ? trx_open_at(place->fd, name, O_RDONLY | O_NOFOLLOW) : -1;
  if (fd < 0) return false;
  const bool is_inside = trx_read_at(fd, around, 2, length - 1) == 2 && around[0] != '\n';
  trx_close(fd);
  return is_inside;
}

/* A line is a verb, a length and a name. A notice from a stranger must not reach out of its folder.
 */
static trx_rc parse_step(trx_notice* notice, const trx_lines* lines, trx_line line) {
  char name[LONGEST_NAME + 1] = "";
  int64_t length = -1;
  const trx_line word = trx_take_word(&line);
  const char* after = trx_parse_integer(line.start, line.end, &length);
  if (after && after < line.end && line.end - after - 1 <= LONGEST_NAME)
    memcpy(name, after + 1, (size_t)(line.end - after - 1));
  const bool is_ours = name[0] != '.' && !strpbrk(name, TRX_SEPARATORS) &&
                       (ends_in(name, ".txt") || ends_in(name, ".txt.size"));
  for (trx_verb verb = TRX_STEP_CUT; verb <= TRX_STEP_REMOVE; verb++) {
    if (is_ours && length >= 0 && trx_line_is(&word, verbs[verb]) &&
        !is_inside_a_line(notice->place, name, length))
      return trx_add_step(&notice->steps, verb, name, length);
  }
  return trx_damaged(lines, line.offset, "not a step of an interrupted commit");
}

static trx_rc parse_steps(trx_notice* notice, trx_lines* lines) {
  trx_line line;
  trx_rc rc;
  while ((rc = trx_next_line(lines, &line)) == TREXIO_SUCCESS && !trx_line_is(&line, "end"))
    TRY(parse_step(notice, lines, line));
  if (rc == TREXIO_END)
    return trx_damaged(lines, trx_lines_tell(lines),
                       "the steps of an interrupted commit are cut short");
  TRY(rc);
  if (!trx_exists(notice->place->fd, true_metadata(notice))) {
    return trx_fail(TREXIO_OPEN_ERROR,
                    "damaged: its writer was interrupted, and the hidden file %s has since been "
                    "lost" TRX_SALVAGE_ADVICE,
                    true_metadata(notice));
  }
  notice->is_posted = notice->place->was_interrupted = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_notice_read(trx_notice* notice) {
  char heading[2 * sizeof HEADING] = "";
  int fd;
  trx_rc rc = trx_open_committed(notice, TRX_METADATA_FILE, O_RDONLY, &fd);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : TREXIO_OPEN_ERROR;
  trx_lines lines = trx_lines_at(fd, TRX_METADATA_FILE, sizeof HEADING - 1, 0);
  if (trx_read_at(fd, heading, sizeof heading - 1, 0) < 0)
    rc = trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read %s", TRX_METADATA_FILE);
  else if (strncmp(heading, HEADING, sizeof HEADING - 1) == 0) rc = parse_steps(notice, &lines);
  else if (strstr(heading, "TRXSTEPS") && !strstr(heading, "rank_metadata"))
    rc = trx_fail(TREXIO_OPEN_ERROR,
                  "damaged: its writer was interrupted, and the notice in %s has since been "
                  "edited" TRX_SALVAGE_ADVICE,
                  TRX_METADATA_FILE);
  trx_lines_close(&lines);
  trx_close(fd);
  return rc;
}

/* ---- Writing ---- */

/* The names that changed before are on the device before any that change after. */
static trx_rc barrier(trx_notice* notice) {
  if (!notice->place->waits || trx_sync(notice->place->fd)) return TREXIO_SUCCESS;
  notice->place->is_in_doubt = true;
  return trx_cannot_write("the folder");
}

static trx_rc write_notice(void* steps, trx_output* output) {
  TRY(trx_output_line(output, HEADING, sizeof HEADING - 2));
  EACH_STEP (each, (const trx_buffer*)steps)
    TRY(trx_output_print(output, "%s %" PRId64 " %s", verbs[each->verb], each->length, each->name));
  return trx_output_print(output, "end");
}

/* An absent file is copied as an empty one. */
static trx_rc copy_metadata(void* place, trx_output* output) {
  const int fd = trx_open_at(((const trx_place*)place)->fd, TRX_METADATA_FILE, O_RDONLY);
  if (fd < 0 && errno == ENOENT) return TREXIO_SUCCESS;
  const int64_t size = fd < 0 ? -1 : trx_file_size(fd);
  char* bytes;
  trx_rc rc = size < 0 ? trx_cannot_write(TRX_METADATA_FILE)
                       : trx_output_claim(output, (size_t)size, &bytes);
  if (size >= 0 && rc == TREXIO_SUCCESS && trx_read_at(fd, bytes, (size_t)size, 0) != size)
    rc = trx_cannot_write(TRX_METADATA_FILE);
  if (fd >= 0) trx_close(fd);
  return rc;
}

static trx_rc replace_metadata(const trx_place* place, const char* name) {
  const bool is_replaced =
      (place->waits ? trx_rename : trx_replace_lazily)(place->fd, name, TRX_METADATA_FILE);
  return is_replaced ? TREXIO_SUCCESS : trx_cannot_write(TRX_METADATA_FILE);
}

/* The rename is the one step at which the new steps replace the old. */
static trx_rc post(trx_notice* notice, const trx_buffer* steps) {
  trx_place* place = notice->place;
  trx_buffer copy = {0};
  trx_rc rc;
  if (notice->place->is_in_doubt)
    return trx_fail(TREXIO_FILE_ERROR, "an earlier write to the folder failed");
  TRY_OR_CLEAN(trx_append(&copy, steps->data, steps->size));
  if (!notice->is_posted && !find_step(steps, TRX_STEP_REPLACE, TRX_METADATA_FILE))
    TRY_OR_CLEAN(trx_write_draft(place, TRX_METADATA_FILE, SAVED_METADATA, copy_metadata, place));
  TRY_OR_CLEAN(trx_write_draft(place, TRX_METADATA_FILE, NOTICE_DRAFT, write_notice, &copy));
  TRY_OR_CLEAN(barrier(notice));
  TRY_OR_CLEAN(replace_metadata(place, NOTICE_DRAFT));
  trx_release(&notice->steps);
  notice->steps = copy;
  copy = (trx_buffer){0};
  notice->is_posted = true;
  rc = barrier(notice);
cleanup:
  trx_release(&copy);
  return rc;
}

trx_rc trx_notice_protect(trx_notice* notice, const char* name, int64_t length) {
  trx_buffer steps = {0};
  trx_rc rc;
  TRY_OR_CLEAN(trx_append(&steps, notice->steps.data, notice->steps.size));
  TRY_OR_CLEAN(trx_add_step(&steps, TRX_STEP_CUT, name, length));
  rc = post(notice, &steps);
cleanup:
  trx_release(&steps);
  return rc;
}

/* Nothing is cut through a link. */
static bool cut(const trx_place* place, const step* what) {
  const int fd = trx_open_at(place->fd, what->name, O_RDWR | O_NOFOLLOW);
  if (fd < 0) return errno == ENOENT || errno == ELOOP;
  const bool is_cut = (trx_file_size(fd) <= what->length || trx_resize(fd, what->length)) &&
                      (!place->waits || trx_sync(fd));
  return trx_close(fd) && is_cut;
}

/* A step may be taken twice. */
static trx_rc take(const trx_place* place, const step* what) {
  bool is_taken;
  if (what->verb == TRX_STEP_CUT) is_taken = cut(place, what);
  else if (what->verb == TRX_STEP_REMOVE)
    is_taken = trx_unlink(place->fd, what->name) || errno == ENOENT;
  else is_taken = trx_rename(place->fd, what->draft, what->name) || errno == ENOENT;
  return is_taken ? TREXIO_SUCCESS : trx_cannot_write(what->name);
}

trx_rc trx_notice_carry_out(trx_notice* notice) {
  if (!notice->is_posted) return TREXIO_SUCCESS;
  EACH_STEP (each, &notice->steps) {
    if (strcmp(each->name, TRX_METADATA_FILE) != 0) TRY(take(notice->place, each));
  }
  TRY(barrier(notice));
  TRY(replace_metadata(notice->place, true_metadata(notice)));
  notice->is_posted = false;
  trx_release(&notice->steps);
  TRY(barrier(notice));
  trx_unlink(notice->place->fd, SAVED_METADATA); /* if a new one took its place */
  return TREXIO_SUCCESS;
}

trx_rc trx_notice_commit(trx_notice* notice, const trx_buffer* steps) {
  if (notice->is_posted || steps->size > sizeof(step)) {
    TRY(post(notice, steps));
    const trx_rc rc = trx_notice_carry_out(notice);
    if (rc != TREXIO_SUCCESS) notice->place->is_in_doubt = true;
    return rc;
  }
  EACH_STEP (only, steps) TRY(take(notice->place, only));
  return barrier(notice);
}
