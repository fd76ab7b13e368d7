/* The HDF5 back end. Each operation borrows the library from the host and gives it back as it was.
 */
#include <stdlib.h>
#include <string.h>

#include "container.h"
#include "loan.h"
#include "private_objects.h"
#include "streams.h"
#include "values.h"

/* What one operation has open. */
typedef struct {
  trx_h5_loan loan;
  trx_h5_file* file;
  hid_t group;
  trx_h5_object object;
  const trx_field* field; /* for the message of a failure; may be NULL */
} operation;

/* Takes over the object of the last stat if it is that of `wanted`, and otherwise closes it. */
static trx_rc begin_wanting(operation* op, void* state, const trx_field* wanted) {
  *op = (operation){
      .file = state, .group = H5I_INVALID_HID, .object = TRX_NO_OBJECT, .field = wanted};
  trx_h5_borrow(&op->loan);
  TRY(trx_h5_check_health(op->file));
  TRY(trx_h5_attach(op->file));
  op->object = op->file->probed;
  op->file->probed = TRX_NO_OBJECT;
  if (op->file->probed_field != wanted) trx_h5_close_object(&op->object);
  return TREXIO_SUCCESS;
}

static trx_rc begin(operation* op, void* state, const trx_field* field) {
  const trx_rc rc = begin_wanting(op, state, NULL);
  op->field = field;
  return rc;
}

static trx_rc begin_in_group(operation* op, void* state, const trx_field* field, bool create) {
  TRY(begin(op, state, field));
  return trx_h5_open_group(op->file, field->group, create, &op->group);
}

static trx_rc open_field(operation* op, const trx_field* field) {
  TRY(trx_h5_open_group(op->file, field->group, false, &op->group));
  return trx_h5_open_object(op->file, op->group, field->key, &op->object);
}

static trx_rc begin_reading(operation* op, void* state, const trx_field* field, int64_t count) {
  TRY(begin_wanting(op, state, field));
  const trx_rc rc = op->object.id < 0 ? open_field(op, field) : TREXIO_SUCCESS;
  if (rc != TREXIO_HAS_NOT && (rc != TREXIO_SUCCESS || trx_elements(&op->object.shape) == count))
    return rc;
  return trx_fail(TREXIO_FILE_ERROR, "%s changed while the file was open", field->name);
}

/* HDF5 may tell a failed read as something else. It may also keep half of an object, and later take
 * the rest for absent, so a reader starts afresh and a writer cannot go on. */
static trx_rc after_failed_read(trx_h5_file* file, trx_rc code, trx_rc rc) {
  const int failure = file->device.read_failure;
  if (!failure) return rc;
  if (file->place->is_writable) trx_h5_abandon(file);
  trx_h5_detach(file);
  trx_h5_end_quietly();
  file->device.read_failure = 0;
  return trx_fail_errno(code, failure, "cannot read");
}

/* The same half of an object is kept when the rest is damaged. A writer loses nothing by closing.
 */
static trx_rc after_damage(const operation* op, trx_rc rc) {
  if (rc != TREXIO_FILE_ERROR || op->file->device.journal.failure || trexio_last_errno()) return rc;
  op->file->last_damaged = op->field;
  trx_h5_end_quietly();
  TRY(trx_h5_detach(op->file));
  if (op->field && !strstr(trexio_last_error(), op->field->name)) trx_locate(rc, op->field->name);
  return trx_advise_salvage(rc);
}

/* Another thread of the host may have shut HDF5 down in the middle of the operation. */
static trx_rc end(operation* op, trx_rc rc) {
  if (!op->file->device.is_open && !op->file->device.read_failure) trx_h5_abandon(op->file);
  trx_h5_close_object(&op->object);
  trx_h5_drop(op->group);
  rc = after_damage(op, after_failed_read(op->file, TREXIO_FILE_ERROR, rc));
  return trx_h5_give_back(&op->loan, rc == TREXIO_SUCCESS ? trx_h5_check_health(op->file) : rc);
}

static trx_rc hdf5_close(void* state) {
  trx_h5_loan loan;
  trx_h5_borrow(&loan);
  const trx_rc rc = trx_h5_close(state);
  free(state);
  return trx_h5_give_back(&loan, rc);
}

static trx_rc hdf5_open(trx_place* place, void** state) {
  trx_h5_loan loan;
  trx_h5_file* file = calloc(1, sizeof *file);
  if (!file) return trx_no_memory();
  trx_h5_borrow(&loan);
  trx_rc rc = trx_h5_open(file, place);
  if (rc == TREXIO_OPEN_ERROR) trx_h5_end_quietly();
  rc = trx_h5_give_back(&loan, after_failed_read(file, TREXIO_OPEN_ERROR, rc));
  if (rc != TREXIO_SUCCESS) return trx_latest(rc, hdf5_close(file));
  *state = file;
  return TREXIO_SUCCESS;
}

static trx_rc hdf5_commit(void* state) {
  trx_h5_loan loan;
  trx_h5_borrow(&loan);
  return trx_h5_give_back(&loan, trx_h5_commit(state));
}

static trx_rc hdf5_sync(void* state) {
  trx_h5_file* file = state;
  trx_journal_sync(&file->device.journal);
  return trx_h5_check_health(file);
}

/* Borrowing would start HDF5 again if it has ended. */
static trx_rc hdf5_rest(void* state) {
  trx_h5_loan loan;
  trx_h5_file* file = state;
  if (!file->device.is_open) return TREXIO_SUCCESS;
  trx_h5_borrow(&loan);
  const trx_rc rc = file->device.journal.failure ? TREXIO_SUCCESS : trx_h5_settle_streams(file);
  return trx_h5_give_back(&loan, trx_latest(rc, trx_h5_detach(file)));
}

static trx_rc hdf5_discover(void* state, trx_field_visitor* visit, void* context) {
  operation op;
  const trx_rc rc = begin(&op, state, NULL);
  return end(&op, rc ? rc : trx_h5_discover(op.file, visit, context));
}

static trx_rc hdf5_list_foreign(void* state, trx_buffer* paths) {
  operation op;
  const trx_rc rc = begin(&op, state, NULL);
  return end(&op, rc ? rc : trx_h5_list_foreign(op.file, paths));
}

static trx_rc hdf5_stat(void* state, const trx_field* field, trx_shape* shape) {
  operation op;
  trx_rc rc = begin_in_group(&op, state, field, false);
  if (rc == TREXIO_SUCCESS)
    rc = trx_is_stream(field) ? trx_h5_has_stream(op.file, op.group, field)
                              : trx_h5_open_object(op.file, op.group, field->key, &op.object);
  *shape = op.object.shape;
  if (rc == TREXIO_SUCCESS) {
    op.file->probed = op.object;
    op.file->probed_field = field;
    op.object = TRX_NO_OBJECT;
  }
  return end(&op, rc);
}

static trx_rc hdf5_remove(void* state, const trx_field* field) {
  operation op;
  trx_rc rc = begin_in_group(&op, state, field, false);
  if (rc == TREXIO_SUCCESS)
    rc = trx_is_stream(field) ? trx_h5_remove_stream(op.file, op.group, field)
                              : trx_h5_unlink(op.file, op.group, field->key);
  return end(&op, rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc);
}

static trx_rc hdf5_read_numbers(void* state, const trx_field* field, int64_t count, void* values) {
  operation op;
  const trx_rc rc = begin_reading(&op, state, field, count);
  return end(&op, rc ? rc : trx_h5_read_numbers(op.file, &op.object, field, values));
}

static trx_rc hdf5_read_strings(void* state, const trx_field* field, int64_t count,
                                trx_buffer* packed) {
  operation op;
  const trx_rc rc = begin_reading(&op, state, field, count);
  return end(&op, rc ? rc : trx_h5_read_strings(op.file, &op.object, field, packed));
}

static trx_rc hdf5_write(void* state, const trx_field* field, const trx_shape* shape,
                         const void* data, size_t size) {
  operation op;
  const trx_rc rc = begin_in_group(&op, state, field, true);
  return end(&op, rc ? rc : trx_h5_write(op.file, op.group, field, shape, data, size));
}

static trx_rc hdf5_count_records(void* state, const trx_layout* layout, int64_t* count) {
  operation op;
  const trx_rc rc = begin(&op, state, layout->field);
  return end(&op, rc ? rc : trx_h5_count_records(op.file, layout, count));
}

static trx_rc hdf5_read_records(void* state, const trx_layout* layout, int64_t offset,
                                int64_t count, int32_t* indices, void* values) {
  operation op;
  const trx_rc rc = begin(&op, state, layout->field);
  return end(&op, rc ? rc : trx_h5_read_records(op.file, layout, offset, count, indices, values));
}

static trx_rc hdf5_append_records(void* state, const trx_layout* layout, int64_t count,
                                  const int32_t* indices, const void* values) {
  operation op;
  const trx_rc rc = begin(&op, state, layout->field);
  return end(&op, rc ? rc : trx_h5_append_records(op.file, layout, count, indices, values));
}

static trx_rc hdf5_read_narrow_records(void* state, const trx_layout* layout, int64_t offset,
                                       int64_t count, void* indices, void* values) {
  operation op;
  const trx_rc rc = begin(&op, state, layout->field);
  return end(&op,
             rc ? rc : trx_h5_read_narrow_records(op.file, layout, offset, count, indices, values));
}

static trx_rc hdf5_append_narrow_records(void* state, const trx_layout* layout, int64_t count,
                                         const void* indices, const void* values) {
  operation op;
  const trx_rc rc = begin(&op, state, layout->field);
  return end(&op, rc ? rc : trx_h5_append_narrow_records(op.file, layout, count, indices, values));
}

static trx_rc find_protection(operation* op, const trx_field* field, bool* is_protected) {
  *is_protected = false;
  if (!trx_has_checksums(&op->file->device.superblock)) return TREXIO_SUCCESS;
  if (trx_is_stream(field)) return trx_h5_is_stream_protected(op->file, field, is_protected);
  TRY(open_field(op, field));
  return trx_h5_is_value_protected(op->file, &op->object, field, is_protected);
}

static trx_rc hdf5_is_protected(void* state, const trx_field* field, bool* is_protected) {
  operation op;
  const trx_rc rc = begin(&op, state, field);
  return end(&op, rc ? rc : find_protection(&op, field, is_protected));
}

static trx_rc hdf5_compress(void* state, int level) {
  operation op;
  trx_rc rc = begin(&op, state, NULL);
  if (rc == TREXIO_SUCCESS && level > 0 && H5Zfilter_avail(H5Z_FILTER_DEFLATE) <= 0)
    rc = trx_fail(TREXIO_BACK_END_MISSING, "this HDF5 library was built without deflate");
  if (rc == TREXIO_SUCCESS) op.file->compression = level;
  return end(&op, rc);
}

const trx_backend trx_hdf5_backend = {
    .open = hdf5_open,
    .commit = hdf5_commit,
    .sync = hdf5_sync,
    .rest = hdf5_rest,
    .close = hdf5_close,
    .discover = hdf5_discover,
    .list_foreign = hdf5_list_foreign,
    .stat = hdf5_stat,
    .remove = hdf5_remove,
    .read_numbers = hdf5_read_numbers,
    .read_strings = hdf5_read_strings,
    .write = hdf5_write,
    .count_records = hdf5_count_records,
    .read_records = hdf5_read_records,
    .append_records = hdf5_append_records,
    .read_narrow_records = hdf5_read_narrow_records,
    .append_narrow_records = hdf5_append_narrow_records,
    .is_protected = hdf5_is_protected,
    .compress = hdf5_compress,
};

bool trx_hdf5_version(unsigned version[3]) {
  trx_h5_loan loan;
  trx_h5_borrow(&loan);
  return trx_h5_give_back(&loan, H5get_libversion(&version[0], &version[1], &version[2]) < 0) == 0;
}
