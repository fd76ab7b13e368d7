/* system.h on Windows. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "windows_names.h"

/* File servers refuse very large transfers. */
#define LARGEST_TRANSFER ((size_t)(16 * TRX_MIB))

/* Our locks say who may have a file, so opening one keeps nobody out. */
#define SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* Virus scanners and indexers hold a new file for a moment. The pauses double, up to this. */
#define LONGEST_PAUSE_MS 512

static bool checked(BOOL has_succeeded) { return has_succeeded || trx_note_windows_error(); }

static bool refuse(int cause) {
  errno = cause;
  return false;
}

/* ---- Open files ---- */

static OVERLAPPED place_at(int64_t offset) {
  OVERLAPPED place = {0};
  place.Offset = (DWORD)offset;
  place.OffsetHigh = (DWORD)(offset >> 32);
  return place;
}

int64_t trx_read_at(int fd, void* bytes, size_t size, int64_t offset) {
  size_t done = 0;
  for (DWORD n = 1; done < size && n > 0; done += n) {
    OVERLAPPED place = place_at(offset + (int64_t)done);
    if (ReadFile(trx_handle_of(fd), (char*)bytes + done,
                 (DWORD)TRX_MIN(size - done, LARGEST_TRANSFER), &n, &place))
      continue;
    if (GetLastError() == ERROR_HANDLE_EOF) break;
    trx_note_windows_error();
    return -1;
  }
  return (int64_t)done;
}

bool trx_write_at(int fd, const void* bytes, size_t size, int64_t offset) {
  DWORD n;
  for (size_t done = 0; done < size; done += n) {
    OVERLAPPED place = place_at(offset + (int64_t)done);
    if (!checked(WriteFile(trx_handle_of(fd), (const char*)bytes + done,
                           (DWORD)TRX_MIN(size - done, LARGEST_TRANSFER), &n, &place)))
      return false;
    if (n == 0) return refuse(ENOSPC);
  }
  return true;
}

int64_t trx_try_pieces(int fd, const trx_piece* pieces, int count, int64_t offset) {
  (void)fd, (void)pieces, (void)count, (void)offset;
  return 0;
}

void trx_expect_write(int fd, size_t size, int64_t offset) { (void)fd, (void)size, (void)offset; }

bool trx_reserve_space(int fd, int64_t size, int64_t offset) {
  (void)fd, (void)size, (void)offset;
  return true;
}

bool trx_exceeds_size_limit(int64_t size) {
  (void)size;
  return false;
}

bool trx_resize(int fd, int64_t size) {
  FILE_END_OF_FILE_INFO end = {.EndOfFile = {.QuadPart = size}};
  return checked(
      SetFileInformationByHandle(trx_handle_of(fd), FileEndOfFileInfo, &end, sizeof end));
}

/* Takes a path that may be NULL, and frees it. Folders too can be opened. */
static int open_path(wchar_t* path, DWORD access, DWORD creation, DWORD flags) {
  if (!path) return -1;
  HANDLE handle = CreateFileW(path, access, SHARE_ALL, NULL, creation,
                              flags | FILE_FLAG_BACKUP_SEMANTICS, NULL);
  const bool is_open = checked(handle != INVALID_HANDLE_VALUE);
  free(path);
  return is_open ? HandleToLong(handle) : -1;
}

bool trx_close(int fd) { return checked(CloseHandle(trx_handle_of(fd))); }

/* Closes, and leaves errno as it is. */
static void discard(int fd) {
  if (fd >= 0) CloseHandle(trx_handle_of(fd));
}

static bool flush(int fd) { return checked(FlushFileBuffers(trx_handle_of(fd))); }

/* Only a handle that may write can flush. What we may not write, we cannot have changed. */
bool trx_sync(int fd) {
  if (flush(fd)) return true;
  if (errno == EACCES) {
    const int writer =
        open_path(trx_path_of_handle(trx_handle_of(fd)), GENERIC_WRITE, OPEN_EXISTING, 0);
    const bool is_flushed = writer >= 0 && flush(writer);
    discard(writer);
    if (is_flushed || (writer < 0 && (errno == EROFS || errno == EBUSY))) return true;
  }
  return errno == EACCES || errno == ENOSYS || errno == EINVAL;
}

bool trx_check_writes(int fd) {
  (void)fd;
  return true;
}

/* ---- What a file is ---- */

static uint64_t join_halves(DWORD high, DWORD low) { return (uint64_t)high << 32 | low; }

static bool hash_path(HANDLE handle, uint64_t* hash) {
  wchar_t* path = trx_path_of_handle(handle);
  if (!path) return false;
  *hash = UINT64_C(0xcbf29ce484222325);
  for (const wchar_t* c = path; *c; c++) *hash = (*hash ^ *c) * UINT64_C(0x100000001b3);
  free(path);
  return true;
}

/* ReFS needs 128 bits. Some servers give all files one number, and then the path has to do. */
static bool identify(HANDLE handle, const BY_HANDLE_FILE_INFORMATION* found, trx_identity* result) {
  FILE_ID_INFO long_form;
  *result = (trx_identity){found->dwVolumeSerialNumber,
                           {join_halves(found->nFileIndexHigh, found->nFileIndexLow)}};
  if (GetFileInformationByHandleEx(handle, FileIdInfo, &long_form, sizeof long_form))
    memcpy(result->number, &long_form.FileId, sizeof result->number);
  const uint64_t bits = result->number[0] | result->number[1];
  return (bits != 0 && bits != UINT64_MAX) || hash_path(handle, &result->number[1]);
}

/* Junctions count as links. Other reparse points, such as files in the cloud, do not. */
static bool is_link(int fd) {
  FILE_ATTRIBUTE_TAG_INFO found;
  return GetFileInformationByHandleEx(trx_handle_of(fd), FileAttributeTagInfo, &found,
                                      sizeof found) &&
         (found.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) &&
         IsReparseTagNameSurrogate(found.ReparseTag);
}

bool trx_examine_open(int fd, trx_status* status) {
  BY_HANDLE_FILE_INFORMATION found;
  HANDLE handle = trx_handle_of(fd);
  const DWORD type = GetFileType(handle);
  *status = (trx_status){0};
  if (type == FILE_TYPE_CHAR || type == FILE_TYPE_PIPE) return true;
  if (!checked(GetFileInformationByHandle(handle, &found))) return false;
  const FILETIME time = found.ftLastWriteTime;
  status->is_folder = found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY;
  status->is_regular = !status->is_folder;
  status->size = (int64_t)join_halves(found.nFileSizeHigh, found.nFileSizeLow);
  status->has_other_names = found.nNumberOfLinks > 1;
  status->modified = (int64_t)(join_halves(time.dwHighDateTime, time.dwLowDateTime) * 100);
  status->permissions = found.dwFileAttributes & FILE_ATTRIBUTE_READONLY ? 0444 : 0666;
  return identify(handle, &found, &status->identity);
}

int64_t trx_file_size(int fd) {
  trx_status status;
  if (!trx_examine_open(fd, &status)) return -1;
  if (status.is_regular) return status.size;
  errno = status.is_folder ? EISDIR : EINVAL;
  return -1;
}

static bool examine(int folder, const char* name, DWORD flags, trx_status* status) {
  const int fd = open_path(trx_wide_path(folder, name), FILE_READ_ATTRIBUTES, OPEN_EXISTING, flags);
  const bool is_known = fd >= 0 && trx_examine_open(fd, status);
  if (is_known && flags && is_link(fd)) status->is_folder = status->is_regular = false;
  discard(fd);
  return is_known;
}

bool trx_examine(int folder, const char* name, trx_status* status) {
  return examine(folder, name, 0, status);
}

bool trx_examine_link(int folder, const char* name, trx_status* status) {
  return examine(folder, name, FILE_FLAG_OPEN_REPARSE_POINT, status);
}

bool trx_exists(int folder, const char* name) {
  trx_status status;
  return trx_examine(folder, name, &status);
}

/* All that carries over is whether the file may be written. */
bool trx_set_permissions(int fd, int permissions) {
  FILE_BASIC_INFO change = {.FileAttributes = FILE_ATTRIBUTE_ARCHIVE |
                                              (permissions & 0200 ? 0 : FILE_ATTRIBUTE_READONLY)};
  return checked(
      SetFileInformationByHandle(trx_handle_of(fd), FileBasicInfo, &change, sizeof change));
}

/* ---- Opening ---- */

static bool is_named_link(int folder, const char* name) {
  const int fd = open_path(trx_wide_path(folder, name), FILE_READ_ATTRIBUTES, OPEN_EXISTING,
                           FILE_FLAG_OPEN_REPARSE_POINT);
  const bool found = fd >= 0 && is_link(fd);
  discard(fd);
  return found;
}

static bool suits_flags(int fd, int flags) {
  trx_status status;
  if (!(flags & (O_DIRECTORY | O_WRONLY | O_RDWR))) return true;
  if (!trx_examine_open(fd, &status)) return false;
  if (flags & O_DIRECTORY) return status.is_folder || refuse(ENOTDIR);
  if (status.is_folder) return refuse(EISDIR);
  return !(flags & O_TRUNC) || trx_resize(fd, 0);
}

int trx_open_at(int folder, const char* name, int flags) {
  const DWORD reading = flags & O_WRONLY ? FILE_READ_ATTRIBUTES : GENERIC_READ;
  const DWORD writing = flags & (O_WRONLY | O_RDWR) ? GENERIC_WRITE : 0;
  const DWORD creation = flags & O_EXCL    ? CREATE_NEW
                         : flags & O_CREAT ? OPEN_ALWAYS
                                           : OPEN_EXISTING;
  if ((flags & O_NOFOLLOW) && is_named_link(folder, name)) {
    errno = ELOOP;
    return -1;
  }
  const int fd = open_path(trx_wide_path(folder, name), reading | writing, creation,
                           flags & O_EXCL ? FILE_FLAG_OPEN_REPARSE_POINT : 0);
  if (fd < 0 || suits_flags(fd, flags)) return fd;
  discard(fd);
  return -1;
}

/* The file keeps a name until it is closed, or the process ends. */
static int open_temporary(const char* folder) {
  static LONG count;
  int fd;
  do {
    char* name = trx_format("%s/.trexio-%lu-%ld", folder, GetCurrentProcessId(),
                            InterlockedIncrement(&count));
    errno = ENOMEM;
    fd = open_path(name ? trx_wide_path(AT_FDCWD, name) : NULL, GENERIC_READ | GENERIC_WRITE,
                   CREATE_NEW, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
    free(name);
  } while (fd < 0 && errno == EEXIST);
  return fd;
}

int trx_open_scratch(const char* folder) {
  wchar_t wide[MAX_PATH + 1];
  int fd = open_temporary(folder);
  if (fd >= 0 || !checked(GetTempPathW(MAX_PATH + 1, wide))) return fd;
  char* other = trx_narrow_name(wide);
  if (other) fd = open_temporary(other);
  free(other);
  return fd;
}

char* trx_real_path(const char* path) {
  const int fd = open_path(trx_wide_path(AT_FDCWD, path), FILE_READ_ATTRIBUTES, OPEN_EXISTING, 0);
  wchar_t* wide = fd < 0 ? NULL : trx_path_of_handle(trx_handle_of(fd));
  /* Messages show this, so a path on a drive loses its \\?\. */
  char* real = wide ? trx_narrow_name(wide + (wide[5] == L':' ? 4 : 0)) : NULL;
  free(wide);
  discard(fd);
  return real;
}

/* ---- Changing names ---- */

bool trx_make_folder(int folder, const char* name) {
  wchar_t* path = trx_wide_path(folder, name);
  const bool is_made = path && checked(CreateDirectoryW(path, NULL));
  free(path);
  return is_made;
}

/* Takes away what is at `path`: by removing it, or by putting `source` in its place. */
typedef BOOL removal(const wchar_t* path, const wchar_t* source);

/* As on POSIX systems, a file that may not be written may yet be removed. */
static bool remove_patiently(removal* remove, const wchar_t* path, const wchar_t* source) {
  if (checked(remove(path, source))) return true;
  if (errno != EACCES && errno != EBUSY) return false;
  const DWORD attributes = GetFileAttributesW(path);
  const bool was_read_only = attributes != INVALID_FILE_ATTRIBUTES &&
                             (attributes & FILE_ATTRIBUTE_READONLY) &&
                             SetFileAttributesW(path, FILE_ATTRIBUTE_NORMAL);
  for (DWORD pause = 1; pause <= LONGEST_PAUSE_MS && (errno == EACCES || errno == EBUSY);
       pause *= 2) {
    Sleep(pause);
    if (checked(remove(path, source))) return true;
  }
  if (was_read_only) SetFileAttributesW(path, attributes);
  return false;
}

static BOOL remove_file(const wchar_t* path, const wchar_t* source) {
  (void)source;
  return DeleteFileW(path);
}

static BOOL remove_folder(const wchar_t* path, const wchar_t* source) {
  (void)source;
  return RemoveDirectoryW(path);
}

static BOOL replace_file(const wchar_t* path, const wchar_t* source) {
  return MoveFileExW(source, path, MOVEFILE_REPLACE_EXISTING);
}

bool trx_remove_folder(int folder, const char* name) {
  wchar_t* path = trx_wide_path(folder, name);
  const bool is_removed = path && remove_patiently(remove_folder, path, NULL);
  free(path);
  return is_removed;
}

/* A link to a folder is removed as a folder is. */
bool trx_unlink(int folder, const char* name) {
  wchar_t* path = trx_wide_path(folder, name);
  if (!path) return false;
  const DWORD attributes = GetFileAttributesW(path);
  bool is_removed;
  if (attributes == INVALID_FILE_ATTRIBUTES || !(attributes & FILE_ATTRIBUTE_DIRECTORY))
    is_removed = remove_patiently(remove_file, path, NULL);
  else if (is_named_link(folder, name)) is_removed = remove_patiently(remove_folder, path, NULL);
  else is_removed = refuse(EISDIR);
  free(path);
  return is_removed;
}

bool trx_rename(int folder, const char* name, const char* new_name) {
  wchar_t* from = trx_wide_path(folder, name);
  wchar_t* to = from ? trx_wide_path(folder, new_name) : NULL;
  const bool is_renamed = to && remove_patiently(replace_file, to, from);
  free(from);
  free(to);
  return is_renamed;
}

bool trx_exchange(int folder, const char* name, const char* other_name) {
  (void)folder, (void)name, (void)other_name;
  return refuse(ENOSYS);
}

bool trx_replace_lazily(int folder, const char* name, const char* old_name) {
  return trx_rename(folder, name, old_name);
}

/* ---- Listing ---- */

static trx_rc cannot_list(void) {
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot list the folder");
}

static trx_rc visit_entry(const FILE_ID_BOTH_DIR_INFO* entry, trx_name_visitor* visit,
                          void* context) {
  wchar_t wide[MAX_PATH + 1] = {0};
  memcpy(wide, entry->FileName, TRX_MIN(entry->FileNameLength, MAX_PATH * sizeof *wide));
  if (wcscmp(wide, L".") == 0 || wcscmp(wide, L"..") == 0) return TREXIO_SUCCESS;
  char* name = trx_narrow_name(wide);
  const trx_rc rc = name ? visit(context, name) : cannot_list();
  free(name);
  return rc;
}

static trx_rc visit_entries(int listing, trx_name_visitor* visit, void* context) {
  FILE_ID_BOTH_DIR_INFO batch[64];
  while (checked(GetFileInformationByHandleEx(trx_handle_of(listing), FileIdBothDirectoryInfo,
                                              batch, sizeof batch))) {
    for (const FILE_ID_BOTH_DIR_INFO* entry = batch;;
         entry = (const void*)((const char*)entry + entry->NextEntryOffset)) {
      TRY(visit_entry(entry, visit, context));
      if (entry->NextEntryOffset == 0) break;
    }
  }
  /* The second is what the empty root of a drive gives. */
  return GetLastError() == ERROR_NO_MORE_FILES || GetLastError() == ERROR_FILE_NOT_FOUND
             ? TREXIO_SUCCESS
             : cannot_list();
}

trx_rc trx_each_name(int folder, trx_name_visitor* visit, void* context) {
  const int listing = trx_open_at(folder, ".", O_RDONLY | O_DIRECTORY);
  const trx_rc rc = listing < 0 ? cannot_list() : visit_entries(listing, visit, context);
  discard(listing);
  return rc;
}
