/* When the vector form of a loop is compiled, and when it runs. */
#ifndef TRX_VECTORS_H
#define TRX_VECTORS_H

#include <stdbool.h>
#include <stdint.h>

/* Vector instructions are used where the processor has them. Tests turn that off, to compare. */
extern bool trx_allows_vectors;

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__NVCOMPILER) && !defined(TRX_PORTABLE)
#define TRX_HAVE_AVX2

/* Only the functions so marked are compiled for AVX2, so the library still runs without it. */
#define AVX2 __attribute__((target("avx2")))

/* The loops stream through memory, and the processor stops looking ahead at each page. */
#define LOOK_AHEAD(address) __builtin_prefetch((const char*)((uintptr_t)(address) + 2048))
#endif

/* A vector loop does the bulk, and says how far it got. The portable loop goes on from there. */
#ifdef TRX_HAVE_AVX2
#define VECTOR_PART(call) (trx_allows_vectors && __builtin_cpu_supports("avx2") ? (call) : 0)
#else
#define VECTOR_PART(call) 0
#endif

#endif
