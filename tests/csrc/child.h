/* Runs a function of the test program in a process of its own, with or without fork. */
#ifndef CHILD_H
#define CHILD_H

/* It gets its arguments, and must not count on any other state of its parent. */
typedef struct {
  long back_end, number, option;
} child_arguments;
typedef int child_role(child_arguments arguments);

/* Waits for the child, which exits with what the role returns, and gives that status. */
int run_child(child_role* role, child_arguments arguments);

/* Comes early in main. In a child, it does not return. */
void play_role_if_child(int count, char** words);

/* Ends the process at once, as a kill would, with this status. */
#define KILLED 9
void die(void);

#endif
