#include "loan.h"

#include <hdf5.h>
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* The host's error printer, while the lock is held. */
static struct {
  unsigned is_new;
  H5E_auto2_t function;
#ifndef H5_NO_DEPRECATED_SYMBOLS
  H5E_auto1_t old_function;
#endif
  void* data;
} printer;

void trx_h5_resume(void) {
  pthread_mutex_lock(&lock);
  printer.is_new = 1;
#ifndef H5_NO_DEPRECATED_SYMBOLS
  H5Eauto_is_v2(H5E_DEFAULT, &printer.is_new);
  if (!printer.is_new) H5Eget_auto1(&printer.old_function, &printer.data);
#endif
  if (printer.is_new) H5Eget_auto2(H5E_DEFAULT, &printer.function, &printer.data);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void trx_h5_pause(void) {
#ifndef H5_NO_DEPRECATED_SYMBOLS
  if (!printer.is_new) H5Eset_auto1(printer.old_function, printer.data);
#endif
  if (printer.is_new) H5Eset_auto2(H5E_DEFAULT, printer.function, printer.data);
  pthread_mutex_unlock(&lock);
}

void trx_h5_borrow(trx_h5_loan* loan) {
  feholdexcept(&loan->environment);
  trx_h5_resume();
}

trx_rc trx_h5_give_back(const trx_h5_loan* loan, trx_rc rc) {
  trx_h5_pause();
  fesetenv(&loan->environment);
  return rc;
}

static void turn_printer_off(void) { H5Eset_auto2(H5E_DEFAULT, NULL, NULL); }

void trx_h5_end_quietly(void) {
  static bool is_arranged;
  if (!is_arranged) is_arranged = atexit(turn_printer_off) == 0;
}
