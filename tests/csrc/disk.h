/* A disk that can fill up or lose power, under a process that can be killed. The linker's --wrap
 * sends the library's system calls here. They go on to the real file system, which plays the page
 * cache, while this keeps track of what a device would be sure to have. */
#ifndef DISK_H
#define DISK_H

#include <stdbool.h>
#include <stdint.h>

#define DISK_FILE "file" /* in the current folder; the only one that is tracked */

/* From the moment of a kill no call has any effect. On a full disk, nothing can be written. */
typedef enum { DISK_KILL, DISK_FULL } disk_fault;

/* Removes the file, and forgets it. */
void disk_wipe(void);

/* The fault strikes at the n-th call from now that changes something. Or only syncs are counted,
 * which are the moments when the most is at stake. */
void disk_arm(disk_fault fault, long moment, bool counts_syncs);
bool disk_has_struck(void);
void disk_disarm(void);

/* Leaves the file as a device might have it. Of all that was not synced, any sector, change of
 * length, creation, removal or rename may be missing, whatever became of the others. */
void disk_lose_power(void);

/* The n-th sync from now of a file, or of a folder, does nothing. 0 for none. */
void disk_ignore_sync(bool of_folder, int n);

/* The one source of random numbers. */
extern uint64_t random_state;
int64_t random_below(int64_t limit);

#endif
