#include "driver.h"

#include <errno.h>
#include <stdlib.h>

#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

#define LAST_ADDRESS ((haddr_t)INT64_MAX / 2)

typedef struct {
  H5FD_t base; /* HDF5 wants this first */
  trx_device* device;
} driver_file;

static int open_count;

void trx_driver_note_open(trx_device* device) {
  device->is_open = true;
  open_count++;
}

int trx_driver_open_count(void) { return open_count; }

static trx_device* device_of(const H5FD_t* file) { return ((const driver_file*)file)->device; }

static H5FD_t* driver_open(const char* name, unsigned flags, hid_t access, haddr_t last_address) {
  trx_device* const* device = H5Pget_driver_info(access);
  driver_file* file = device ? calloc(1, sizeof *file) : NULL;
  (void)name, (void)flags, (void)last_address;
  if (!file) return NULL;
  file->device = *device;
  file->device->end = 0;
  file->device->vetting.journal = &file->device->journal;
  file->device->vetting.superblock = &file->device->superblock;
  return &file->base;
}

static herr_t driver_close(H5FD_t* file) {
  trx_device* device = device_of(file);
  /* HDF5 expects the file to have this length when it opens it again. */
  if (device->is_open) {
    device->journal.length = TRX_MAX(device->journal.length, device->end);
    open_count--;
  }
  device->is_open = false;
  trx_release_vetting(&device->vetting);
  free(file);
  return 0;
}

static int driver_compare(const H5FD_t* first, const H5FD_t* second) {
  const uintptr_t a = (uintptr_t)device_of(first), b = (uintptr_t)device_of(second);
  return (a > b) - (a < b);
}

/* What is to be vetted must be read in whole structures, which HDF5's accumulator would cut up. */
static bool needs_vetting(const trx_device* device) { return !device->journal.place->is_new; }

static herr_t driver_features(const H5FD_t* file, unsigned long* flags) {
  *flags = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
  if (file && !needs_vetting(device_of(file))) *flags |= H5FD_FEAT_ACCUMULATE_METADATA;
  return 0;
}

static haddr_t driver_get_end(const H5FD_t* file, H5FD_mem_t type) {
  (void)type;
  return (haddr_t)device_of(file)->end;
}

static herr_t driver_set_end(H5FD_t* file, H5FD_mem_t type, haddr_t end) {
  (void)type;
  if (end > LAST_ADDRESS) return -1;
  device_of(file)->end = (int64_t)end;
  return 0;
}

static haddr_t driver_get_length(const H5FD_t* file, H5FD_mem_t type) {
  (void)type;
  return (haddr_t)device_of(file)->journal.length;
}

static bool is_in_range(haddr_t address, size_t size) {
  return address <= LAST_ADDRESS && size <= LAST_ADDRESS - address;
}

static bool note(trx_survey* survey, haddr_t address, size_t size, const void* bytes) {
  if (!survey) return false;
  const uintptr_t offset = (uintptr_t)bytes - (uintptr_t)survey->array;
  if (offset >= (uintptr_t)survey->size || size > (uintptr_t)survey->size - offset) return false;
  const trx_extent extent = {(int64_t)address, (int64_t)offset, (int64_t)size};
  if (trx_append(&survey->extents, &extent, sizeof extent) != TREXIO_SUCCESS) return false;
  survey->noted += extent.size;
  return true;
}

static herr_t driver_read(H5FD_t* file, H5FD_mem_t type, hid_t transfer, haddr_t address,
                          size_t size, void* bytes) {
  trx_device* device = device_of(file);
  int failure = 0;
  (void)transfer;
  if (!is_in_range(address, size)) return -1;
  if (note(device->survey, address, size, bytes)) return 0;
  if (!trx_overlay_read(&device->journal.held, (int64_t)address, size, bytes))
    failure = errno ? errno : EIO;
  else if (type == H5FD_MEM_SUPER && device->superblock.stand_in_root)
    trx_stand_in(&device->superblock, device->journal.length, (int64_t)address, bytes, size);
  else if (needs_vetting(device))
    failure = trx_vet(&device->vetting, type, (int64_t)address, bytes, size);
  if (failure == TRX_UNSOUND)
    H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_VFL, H5E_READERROR,
             "it is damaged: HDF5's record at byte %llu does not add up",
             (unsigned long long)address);
  else if (failure) device->read_failure = failure;
  return failure ? -1 : 0;
}

static herr_t driver_write(H5FD_t* file, H5FD_mem_t type, hid_t transfer, haddr_t address,
                           size_t size, const void* bytes) {
  (void)transfer;
  if (!is_in_range(address, size)) return -1;
  if (note(device_of(file)->survey, address, size, bytes)) return 0;
  trx_journal_write(&device_of(file)->journal, (int64_t)address, size, bytes,
                    type == H5FD_MEM_DRAW);
  return 0;
}

hid_t trx_driver_attach(hid_t access, trx_device* device) {
  static const H5FD_class_t driver = {
#if H5_VERSION_GE(1, 13, 2)
      .version = H5FD_CLASS_VERSION,
#endif
#if H5_VERSION_GE(1, 13, 0)
      .value = 437, /* 256 to 511 are for private use */
#endif
      .name = "trexio",
      .maxaddr = LAST_ADDRESS,
      .fc_degree = H5F_CLOSE_STRONG,
      .fapl_size = sizeof(trx_device*),
      .open = driver_open,
      .close = driver_close,
      .cmp = driver_compare,
      .query = driver_features,
      .get_eoa = driver_get_end,
      .set_eoa = driver_set_end,
      .get_eof = driver_get_length,
      .read = driver_read,
      .write = driver_write,
      .fl_map = H5FD_FLMAP_DICHOTOMY,
  };
  const hid_t id = H5FDregister(&driver);
  if (id < 0 || H5Pset_driver(access, id, &device) >= 0) return id;
  H5FDunregister(id);
  return H5I_INVALID_HID;
}
