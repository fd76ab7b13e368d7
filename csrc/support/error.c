#include "error.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  int number;
  char text[];
} failure;

static pthread_once_t key_once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static bool has_key;
static TRX_THREAD_LOCAL const char* volatile fixed_text;

static void create_key(void) { has_key = pthread_key_create(&key, free) == 0; }

static failure* current(void) {
  pthread_once(&key_once, create_key);
  return has_key ? pthread_getspecific(key) : NULL;
}

/* Without memory the message is dropped, so that an older one cannot be taken for it. */
static void record(int number, const char* first, const char* second) {
  failure* old = current();
  fixed_text = NULL;
  if (!has_key) return;
  const size_t room = first ? strlen(first) + (second ? strlen(second) + 2 : 0) + 1 : 0;
  failure* fresh = room ? malloc(sizeof *fresh + room) : NULL;
  if (fresh) {
    fresh->number = number;
    strcpy(fresh->text, first);
    if (second) strcat(strcat(fresh->text, ": "), second);
  }
  free(pthread_setspecific(key, fresh) == 0 ? old : fresh);
}

void trx_set_error(int number, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char* text = trx_format_list(format, arguments);
  va_end(arguments);
  record(number, text, number ? strerror(number) : NULL);
  free(text);
}

void trx_repeat_error(int number, const char* text) { record(number, text, NULL); }

void trx_set_fixed_error(const char* text) { fixed_text = text; }

trx_rc trx_locate(trx_rc rc, const char* place) {
  if (rc == TREXIO_SUCCESS || rc == TREXIO_HAS_NOT || rc == TREXIO_END || fixed_text) return rc;
  const failure* cause = current();
  record(trexio_last_errno(), place, cause ? cause->text : trexio_string_of_error(rc));
  return rc;
}

trx_rc trx_advise_salvage(trx_rc rc) {
  if (rc != TREXIO_SUCCESS && !strstr(trexio_last_error(), TRX_SALVAGE_ADVICE))
    trx_set_error(0, "%s" TRX_SALVAGE_ADVICE, trexio_last_error());
  return rc;
}

const char* trexio_last_error(void) {
  if (fixed_text) return fixed_text;
  const failure* latest = current();
  return latest ? latest->text : "";
}

int32_t trexio_last_errno(void) {
  if (fixed_text) return 0;
  const failure* latest = current();
  return latest ? latest->number : 0;
}

const char* trexio_string_of_error(trexio_exit_code error) {
  for (const trx_code_text* row = trx_code_texts; row->text; row++) {
    if (row->code == error) return row->text;
  }
  return "Unknown error";
}

void trexio_string_of_error_f(trexio_exit_code error, int32_t size, char* result) {
  const char* text = trexio_string_of_error(error);
  for (int32_t i = 0; result && i < size; i++) result[i] = *text ? *text++ : ' ';
}
