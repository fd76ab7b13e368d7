/* As in store/lanes.h. */
void trx_halt_for_fork(void);
void trx_resume_after_fork(void);
