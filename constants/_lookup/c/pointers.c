/* The stock of functions that pointers.h describes. */
#include "pointers.h"

enum { SLOTS = 64, MAX_COUNT = 5 };

static cc_slot slots[SLOTS];

/* Each slot, numbered in octal, has a function for each count of arguments. */
/* clang-format off */
#define EIGHT(X, n) X(n##0) X(n##1) X(n##2) X(n##3) X(n##4) X(n##5) X(n##6) X(n##7)
#define EACH_SLOT(X) EIGHT(X, 00) EIGHT(X, 01) EIGHT(X, 02) EIGHT(X, 03) \
                     EIGHT(X, 04) EIGHT(X, 05) EIGHT(X, 06) EIGHT(X, 07)
#define BODY(n, ...) { return cc_call(&slots[n], (const double[]){__VA_ARGS__}); }
#define DEFINE(n) \
    static double one##n(double a, double b) BODY(n, a, b) \
    static double two##n(double a, double b, double c) BODY(n, a, b, c) \
    static double three##n(double a, double b, double c, double d) BODY(n, a, b, c, d) \
    static double four##n(double a, double b, double c, double d, double e) BODY(n, a, b, c, d, e) \
    static double five##n(double a, double b, double c, double d, double e, double f) \
        BODY(n, a, b, c, d, e, f)
#define LIST(n) {(any)one##n, (any)two##n, (any)three##n, (any)four##n, (any)five##n},

typedef void (*any)(void);
EACH_SLOT(DEFINE)
static const any functions[SLOTS][MAX_COUNT] = {EACH_SLOT(LIST)};
/* clang-format on */

uintptr_t cc_new_pointer(int count, int is_tail) {
    for (int n = 0; n < SLOTS && count >= 1 && count <= MAX_COUNT; n++) {
        if (!slots[n].address) {
            slots[n] = (cc_slot){(uintptr_t)functions[n][count - 1], count, is_tail, NULL};
            return slots[n].address;
        }
    }
    return 0;
}

cc_slot *cc_slot_of(uintptr_t address) {
    for (int n = 0; n < SLOTS && address; n++) {
        if (slots[n].address == address) {
            return &slots[n];
        }
    }
    return NULL;
}
