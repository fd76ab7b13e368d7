#include "windows_names.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <winternl.h>

/* A path that starts so is taken as it is, and may be longer than 260 characters. */
#define VERBATIM L"\\\\?\\"

/* MinGW lacks a name for this error. */
#define DISK_QUOTA_EXCEEDED 1295

static int errno_for(DWORD error) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
      return ENOENT;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
      return EEXIST;
    case ERROR_ACCESS_DENIED:
    case ERROR_NETWORK_ACCESS_DENIED:
    case ERROR_PRIVILEGE_NOT_HELD:
      return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
    case ERROR_USER_MAPPED_FILE:
    case ERROR_DELETE_PENDING:
      return EBUSY;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
    case DISK_QUOTA_EXCEEDED:
      return ENOSPC;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
    case ERROR_NO_SYSTEM_RESOURCES:
      return ENOMEM;
    case ERROR_INVALID_NAME:
    case ERROR_BAD_PATHNAME:
    case ERROR_INVALID_PARAMETER:
      return EINVAL;
    case ERROR_INVALID_FUNCTION:
    case ERROR_NOT_SUPPORTED:
    case ERROR_CALL_NOT_IMPLEMENTED:
      return ENOSYS;
    case ERROR_NO_UNICODE_TRANSLATION:
      return EILSEQ;
    case ERROR_WRITE_PROTECT:
      return EROFS;
    case ERROR_FILE_TOO_LARGE:
      return EFBIG;
    case ERROR_FILENAME_EXCED_RANGE:
      return ENAMETOOLONG;
    case ERROR_DIRECTORY:
      return ENOTDIR;
    case ERROR_DIR_NOT_EMPTY:
      return ENOTEMPTY;
    case ERROR_CANT_RESOLVE_FILENAME:
      return ELOOP;
    case ERROR_TOO_MANY_OPEN_FILES:
      return EMFILE;
    case ERROR_INVALID_HANDLE:
      return EBADF;
    default:
      return EIO;
  }
}

bool trx_note_windows_error(void) {
  errno = errno_for(GetLastError());
  return false;
}

static void* allocate(size_t bytes) {
  void* memory = malloc(bytes);
  if (!memory) errno = ENOMEM;
  return memory;
}

static void* give_up(void* memory) {
  trx_note_windows_error();
  free(memory);
  return NULL;
}

static wchar_t* join(const wchar_t* first, const wchar_t* second, const wchar_t* third) {
  wchar_t* all = allocate((wcslen(first) + wcslen(second) + wcslen(third) + 1) * sizeof *all);
  return all ? wcscat(wcscat(wcscpy(all, first), second), third) : NULL;
}

/* What is not UTF-8 is taken to be in the system's code page, as the arguments of main are. */
static wchar_t* widen(const char* name) {
  const bool is_utf8 = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, name, -1, NULL, 0) > 0;
  const UINT page = is_utf8 ? CP_UTF8 : CP_ACP;
  const int size = MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, name, -1, NULL, 0);
  if (size == 0) return give_up(NULL);
  wchar_t* wide = allocate((size_t)size * sizeof *wide);
  return !wide || MultiByteToWideChar(page, 0, name, -1, wide, size) ? wide : give_up(wide);
}

char* trx_narrow_name(const wchar_t* name) {
  const int size = WideCharToMultiByte(CP_UTF8, 0, name, -1, NULL, 0, NULL, NULL);
  if (size == 0) return give_up(NULL);
  char* narrow = allocate((size_t)size);
  return !narrow || WideCharToMultiByte(CP_UTF8, 0, name, -1, narrow, size, NULL, NULL)
             ? narrow
             : give_up(narrow);
}

/* Another thread may make a path longer between asking for its size and getting it. */
typedef DWORD path_query(const void* subject, wchar_t* path, DWORD size);

static wchar_t* ask_for_path(path_query* query, const void* subject) {
  for (DWORD size = MAX_PATH;;) {
    wchar_t* path = allocate(size * sizeof *path);
    if (!path) return NULL;
    const DWORD length = query(subject, path, size);
    if (length == 0) return give_up(path);
    if (length < size) return path;
    free(path);
    size = length + 1;
  }
}

static DWORD full_path(const void* name, wchar_t* path, DWORD size) {
  return GetFullPathNameW(name, size, path, NULL);
}

static DWORD path_on_drive(const void* handle, wchar_t* path, DWORD size) {
  return GetFinalPathNameByHandleW((HANDLE)handle, path, size, VOLUME_NAME_DOS);
}

/* The kernel's own name for the file, such as \Device\RamDisk\file or \??\Z:\file. */
static wchar_t* path_in_kernel(HANDLE handle) {
  typedef NTSTATUS NTAPI query(HANDLE, OBJECT_INFORMATION_CLASS, void*, ULONG, ULONG*);
  query* ask =
      (query*)(void (*)(void))GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "NtQueryObject");
  const ULONG size = sizeof(UNICODE_STRING) + UINT16_MAX;
  UNICODE_STRING* name = allocate(size + sizeof(wchar_t));
  wchar_t* path = NULL;
  if (!name) return NULL;
  errno = EIO;
  if (ask && ask(handle, ObjectNameInformation, name, size, NULL) == 0 && name->Length > 0) {
    name->Buffer[name->Length / sizeof(wchar_t)] = L'\0';
    path = wcsncmp(name->Buffer, L"\\??\\", 4) == 0 ? join(VERBATIM, L"", name->Buffer + 4)
                                                    : join(VERBATIM, L"GLOBALROOT", name->Buffer);
  }
  free(name);
  return path;
}

/* Some volumes cannot tell their drive letter, and Wine cannot for a long path. */
wchar_t* trx_path_of_handle(HANDLE handle) {
  wchar_t* path = ask_for_path(path_on_drive, handle);
  return path || errno == ENOMEM ? path : path_in_kernel(handle);
}

static wchar_t* from_working_folder(const wchar_t* name) {
  wchar_t* full = ask_for_path(full_path, name);
  if (!full || wcsncmp(full, VERBATIM, 4) == 0 || wcsncmp(full, L"\\\\.\\", 4) == 0) return full;
  const bool is_on_server = wcsncmp(full, L"\\\\", 2) == 0;
  wchar_t* path = join(VERBATIM, is_on_server ? L"UNC" : L"", full + is_on_server);
  free(full);
  return path;
}

/* The folder is asked for its path each time, since it may have been renamed. A colon would name a
 * hidden stream of another file. */
static wchar_t* from_folder(int folder, const wchar_t* name) {
  errno = EINVAL;
  if (wcspbrk(name, L"/\\:")) return NULL;
  wchar_t* start = trx_path_of_handle(trx_handle_of(folder));
  if (!start || wcscmp(name, L".") == 0) return start;
  wchar_t* path = join(start, start[wcslen(start) - 1] == L'\\' ? L"" : L"\\", name);
  free(start);
  return path;
}

wchar_t* trx_wide_path(int folder, const char* name) {
  errno = ENOENT;
  wchar_t* wide = *name ? widen(name) : NULL;
  if (!wide) return NULL;
  wchar_t* path = folder == AT_FDCWD ? from_working_folder(wide) : from_folder(folder, wide);
  free(wide);
  return path;
}
