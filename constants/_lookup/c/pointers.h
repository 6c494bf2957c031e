/* Functions of doubles alone, for compiled code to call.
 *
 * C has no closures, so there is a stock of functions, each of which reads a slot of its own.
 */
#ifndef CC_POINTERS_H
#define CC_POINTERS_H

#include <stdint.h>

#include "shared.h"
#include "path.h"

typedef struct {
    const cc_path *path;
    const cc_table *table;
    cc_scalar function;
} cc_target;

typedef struct {
    uintptr_t address; /* 0 while the slot is free */
    int count;         /* of the arguments, without x, which comes first, or alpha, which is last */
    int is_tail;
    cc_shared targets; /* tried in order, up to one with no path */
} cc_slot;

/* Answer a call of a slot's function. It is in another source than those 320 functions, or else
 * clang-tidy would take minutes to follow it into each. */
double cc_call(cc_slot *slot, const double *numbers);

/* Return the address of a new function, or 0 if none is left. With no targets, it gives NaN. */
uintptr_t cc_new_pointer(int count, int is_tail);

/* Return the slot of the function at this address, or null. */
cc_slot *cc_slot_of(uintptr_t address);

#endif
