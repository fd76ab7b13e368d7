/* Ends the command after a signal, also while other C code keeps the interpreter to itself. */

/* Reads the numbers of signals from a pipe, up to SIGINT or SIGTERM, and returns that one; or 0 if
 * it reads that. The process then has some seconds before it exits with 128 plus the number.
 */
int deadline_await_signal(int pipe, unsigned seconds);

/* Lets the process live on. Nothing may be waiting for a signal. */
void deadline_lift(void);
