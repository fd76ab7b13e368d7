/* Random runs of appends, replacements, deletions, flushes and closes, which are cut by a kill, a
 * full disk or a loss of power. After each cut the file must be in a state that docs/safety.md
 * allows, and the run goes on from there, so that recovery is cut too.
 *
 * test_cuts [CUTS [SEED]] makes that many cuts on each back end. Without arguments it also shows
 * that it fails if any one sync of a commit is taken out. */
#include <sys/stat.h>
#include <sys/wait.h>

#include "check.h"
#include "disk.h"
#include "model.h"
#include "support/buffer.h"

enum { CUTS_ON_ONE_FILE = 12, VERSIONS = 59 };
typedef enum { KILL, FULL_DISK, POWER_LOSS } cut;

/* The sync to take out of each flush and close. */
typedef struct {
  bool of_folder;
  int number;
} omission;

typedef struct {
  back_end_t back_end;
  omission omitted;
  bool syncs_always;
  int32_t compression;

  model state;
  trx_buffer after_kill, after_power_loss; /* the allowed states */
  bool is_promised;                        /* there has been a flush or a synced close */
  bool was_opened;
  int64_t version;

  trexio_t* file;
  char mode;
  int32_t base;
  bool holds_saved_data, is_changed, has_replaced;
  bool is_doomed; /* a write failed after a replacement */
} run;

static void allow(run* r) {
  OK(trx_append(&r->after_kill, &r->state, sizeof r->state));
  OK(trx_append(&r->after_power_loss, &r->state, sizeof r->state));
}

/* Before a call that writes, the library may commit, unless something was replaced. */
static void before_write(run* r) {
  if (!r->has_replaced) allow(r);
}

static bool succeeds(run* r, trexio_exit_code rc, bool replaces) {
  CHECK(rc == TREXIO_SUCCESS || disk_has_struck());
  if (rc != TREXIO_SUCCESS && r->has_replaced) r->is_doomed = true;
  if (rc == TREXIO_SUCCESS) r->is_changed = true;
  if (rc == TREXIO_SUCCESS && replaces) r->has_replaced = true;
  return rc == TREXIO_SUCCESS;
}

static int64_t next_version(run* r) { return r->version = r->version % VERSIONS + 1; }

/* Large ones are written at once, and the largest do not fit in the memory of HDF5's journal. */
static int64_t some_length(const run* r) {
  const int64_t choice = random_below(100);
  if (choice == 0 && r->back_end == TREXIO_HDF5) return 600000;
  return choice < 12 ? 33000 + random_below(3000) : 1 + random_below(choice < 50 ? 1500 : 10);
}

static void set_array(run* r) {
  const int i = (int)random_below(MODEL_ARRAYS);
  if (r->mode == 'u' || r->state.dimensions[i] == 0) {
    const int64_t length = some_length(r);
    before_write(r);
    if (!succeeds(r, trexio_field_write(r->file, dimension_names[i], &length, 1, TREXIO_TYPE_INT64),
                  r->state.dimensions[i] > 0))
      return;
    r->state.dimensions[i] = length;
  }
  if (r->mode != 'u' && r->state.arrays[i].length > 0) return;
  const model_field fresh = {r->state.dimensions[i], next_version(r)};
  before_write(r);
  if (succeeds(r, write_array(r->file, i, fresh), r->state.arrays[i].length > 0))
    r->state.arrays[i] = fresh;
}

static void set_description(run* r) {
  if (r->mode != 'u' && r->state.description > 0) return;
  if (succeeds(r, write_description(r->file, next_version(r)), r->state.description > 0))
    r->state.description = r->version;
}

static void append(run* r) {
  const int i = (int)random_below(MODEL_STREAMS);
  model_field field = r->state.streams[i];
  const int64_t count = some_length(r);
  if (field.length == 0) field.version = next_version(r);
  before_write(r);
  if (!succeeds(r, append_records(r->file, i, field, count, r->base), false)) return;
  r->state.streams[i] = (model_field){field.length + count, field.version};
}

static void delete_one(run* r) {
  const int i = (int)random_below(MODEL_ARRAYS + MODEL_STREAMS);
  model_field* field = i < MODEL_ARRAYS ? &r->state.arrays[i] : &r->state.streams[i - MODEL_ARRAYS];
  const char* name = i < MODEL_ARRAYS ? array_names[i] : stream_names[i - MODEL_ARRAYS];
  if (r->mode != 'u' || field->length == 0) return;
  if (succeeds(r, trexio_field_delete(r->file, name), true)) *field = (model_field){0};
}

static void save(run* r, bool closes) {
  const bool waits = !closes || (r->is_changed && (r->holds_saved_data || r->syncs_always));
  if (!r->is_doomed) allow(r);
  if (r->is_promised) disk_ignore_sync(r->omitted.of_folder, r->omitted.number);
  const trexio_exit_code rc = closes ? trexio_close(r->file) : trexio_flush(r->file);
  disk_ignore_sync(r->omitted.of_folder, 0);
  if (closes) r->file = NULL;
  CHECK(rc == TREXIO_SUCCESS ? !r->is_doomed : disk_has_struck());
  if (rc != TREXIO_SUCCESS) return;
  r->after_kill.size = 0;
  if (waits) r->after_power_loss.size = 0;
  allow(r);
  r->is_promised |= waits;
  r->holds_saved_data = true;
  r->is_changed = r->has_replaced = false;
}

static bool open_to_write(run* r) {
  r->mode = random_below(2) ? 'u' : 'w';
  r->base = (int32_t)random_below(2);
  r->is_changed = r->has_replaced = r->is_doomed = false;
  r->holds_saved_data = r->was_opened;
  if (!(r->file = trexio_open(DISK_FILE, r->mode, r->back_end, NULL))) return false;
  r->was_opened = true;
  if (r->base) trexio_set_one_based(r->file);
  trexio_set_compression(r->file, r->compression);
  if (prepare_streams(r->file) == TREXIO_SUCCESS) return true;
  save(r, true);
  return false;
}

/* The program is careless, and makes some more calls after the first failure. */
static void work_until_cut(run* r) {
  for (int64_t calls_left = random_below(6); !disk_has_struck() || calls_left-- > 0;) {
    if (!r->file && !open_to_write(r)) {
      CHECK(disk_has_struck());
      return;
    }
    const int64_t choice = random_below(20);
    if (choice < 8) append(r);
    else if (choice < 11) set_array(r);
    else if (choice < 12) set_description(r);
    else if (choice < 15) delete_one(r);
    else save(r, choice < 18);
    if (!r->file && disk_has_struck()) return;
  }
  if (r->file) save(r, true);
}

/* Other programs refuse a notice, and otherwise take all lines of a stream as saved. */
static void check_no_tail_shows(const model* state) {
  static const char* const files[] = {"mo_2e_int_eri", "determinant_list", "csf_coefficient",
                                      "own_series"};
  static const int64_t widths[] = {41, 43, 25, 25};
  char text[200] = "";
  FILE* metadata = fopen(DISK_FILE "/metadata.txt", "r");
  CHECK(metadata && fread(text, 1, sizeof text - 1, metadata) > 0 && fclose(metadata) == 0);
  if (strstr(text, "metadata_package_version\ninterrupted")) return;
  for (int i = 0; i < MODEL_STREAMS; i++) {
    struct stat status = {0};
    sprintf(text, DISK_FILE "/%s.txt", files[i]);
    stat(text, &status);
    CHECK(status.st_size == state->streams[i].length * widths[i]);
  }
}

static void print_states(const char* title, const void* states, size_t size) {
  for (size_t at = 0; at < size; at += sizeof(int64_t)) {
    if (at % sizeof(model) == 0) printf("\n%8s:", title);
    printf(" %" PRId64, ((const int64_t*)states)[at / sizeof(int64_t)]);
  }
}

static void verify(run* r, cut kind) {
  const trx_buffer* allowed = kind == POWER_LOSS ? &r->after_power_loss : &r->after_kill;
  trexio_t* f = trexio_open(DISK_FILE, 'r', r->back_end, NULL);
  if (!f && !r->was_opened) return;
  CHECK(f != NULL);
  r->was_opened = true;
  r->state = read_model(f);
  OK(trexio_close(f));
  if (r->back_end == TREXIO_TEXT) check_no_tail_shows(&r->state);
  bool is_allowed = false;
  for (size_t at = 0; at < allowed->size; at += sizeof r->state)
    is_allowed |= memcmp(allowed->data + at, &r->state, sizeof r->state) == 0;
  if (!is_allowed) {
    print_states("found", &r->state, sizeof r->state);
    print_states("allowed", allowed->data, allowed->size);
  }
  CHECK(is_allowed);
  r->after_kill.size = 0;
  if (kind == POWER_LOSS) r->after_power_loss.size = 0;
  allow(r);
}

static void cut_one_file(back_end_t back_end, omission omitted, int cuts, long tally[]) {
  static const int64_t reaches[] = {8, 30, 30, 100, 400};
  run r = {.back_end = back_end, .omitted = omitted, .syncs_always = random_below(4) == 0};
  if (back_end == TREXIO_HDF5) r.compression = (int32_t)random_below(2);
  setenv("TREXIO_SYNC", r.syncs_always ? "always" : "", 1);
  disk_wipe();
  allow(&r);
  for (int i = 0; i < cuts; i++) {
    static const cut kinds[] = {KILL, FULL_DISK, POWER_LOSS, POWER_LOSS};
    cut kind = omitted.number > 0 ? POWER_LOSS : kinds[random_below(COUNT(kinds))];
    const bool counts_syncs = omitted.number > 0 || random_below(3) == 0;
    const int64_t reach = counts_syncs ? 40 : reaches[random_below(COUNT(reaches))];
    disk_arm(kind == FULL_DISK ? DISK_FULL : DISK_KILL, 1 + random_below(reach), counts_syncs);
    work_until_cut(&r);
    disk_disarm();
    if (kind == POWER_LOSS && !r.is_promised) kind = KILL;
    if (kind == POWER_LOSS) disk_lose_power();
    verify(&r, kind);
    tally[kind]++;
  }
  trx_release(&r.after_kill);
  trx_release(&r.after_power_loss);
}

static void make_cuts(back_end_t back_end, omission omitted, int cuts, int seed) {
  long tally[3] = {0};
  for (int done = 0; done < cuts; done += CUTS_ON_ONE_FILE) {
    random_state = (uint64_t)seed * 1000003 + (uint64_t)done;
    cut_one_file(back_end, omitted, TRX_MIN(cuts - done, CUTS_ON_ONE_FILE), tally);
  }
  printf("back end %d: %ld kills, %ld full disks, %ld power losses\n", (int)back_end, tally[KILL],
         tally[FULL_DISK], tally[POWER_LOSS]);
  fflush(stdout);
  CHECK(tally[KILL] > 0 && tally[POWER_LOSS] > 0);
}

static void expect_failure(back_end_t back_end, omission omitted) {
  int status;
  fprintf(stderr, "without sync %d of a %s: ", omitted.number,
          omitted.of_folder ? "folder" : "file");
  const pid_t child = fork();
  if (child == 0) {
    CHECK(freopen("/dev/null", "w", stdout) != NULL);
    make_cuts(back_end, omitted, 3000, 1);
    _exit(0);
  }
  CHECK(waitpid(child, &status, 0) == child && status != 0);
}

int main(int count, char** arguments) {
  const int cuts = count > 1 ? atoi(arguments[1]) : 200, seed = count > 2 ? atoi(arguments[2]) : 1;
  enter_scratch();
  for (back_end_t back_end = TREXIO_HDF5; back_end <= TREXIO_TEXT; back_end++) {
    if (!trexio_has_back_end(back_end)) continue;
    make_cuts(back_end, (omission){0}, cuts, seed);
    /* A commit has four syncs of the HDF5 file; or one of each new file and four of the folder. */
    for (int number = 1; count == 1 && !IS_SANITIZED && number <= 4; number++) {
      expect_failure(back_end, (omission){false, number});
      if (back_end == TREXIO_TEXT) expect_failure(back_end, (omission){true, number});
    }
  }
  disk_wipe();
  return leave_scratch();
}
