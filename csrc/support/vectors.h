/* When the vector form of a loop is compiled, and when it runs. */
#ifndef TRX_VECTORS_H
#define TRX_VECTORS_H

#include <stdbool.h>
#include <stdint.h>

/* Vector instructions are used where the processor has them. Tests turn that off, to compare. */
extern bool trx_allows_vectors;

/* Older compilers lack intrinsics that we use, or take them only with -mavx2. Some others claim to
 * be GCC. Apple's Clang 8 is Clang 3.9. */
#if defined(TRX_PORTABLE) || !defined(__GNUC__) || defined(__NVCOMPILER) || defined(__PGI)
#define TRX_KNOWS_VECTORS 0
#elif defined(__INTEL_COMPILER)
#define TRX_KNOWS_VECTORS (__INTEL_COMPILER >= 1900)
#elif defined(__clang__)
#define TRX_KNOWS_VECTORS (__clang_major__ >= 8)
#else
#define TRX_KNOWS_VECTORS (__GNUC__ >= 6)
#endif

/* Into the second cache. Any address will do. */
#define FETCH_FOR_LATER(address, ahead) \
  __builtin_prefetch((const char*)((uintptr_t)(address) + (ahead)), 0, 2)

/* A vector loop does the bulk, and says how far it got. The portable loop goes on from there. */
#if TRX_KNOWS_VECTORS && defined(__x86_64__)
#define TRX_HAVE_VECTORS
#define TRX_HAVE_AVX2
#define VECTOR_PART(call) (trx_allows_vectors && __builtin_cpu_supports("avx2") ? (call) : 0)

/* Only the functions so marked are compiled for AVX2, so the library still runs without it. */
#define AVX2 __attribute__((target("avx2")))

/* The loops stream through memory, and the processor stops looking ahead at each page. */
#define LOOK_AHEAD(address) __builtin_prefetch((const char*)((uintptr_t)(address) + 2048))

#elif TRX_KNOWS_VECTORS && defined(__AARCH64EL__) && defined(__ARM_NEON)
#define TRX_HAVE_VECTORS
#define TRX_HAVE_NEON
#define VECTOR_PART(call) (trx_allows_vectors ? (call) : 0)

#else
#define VECTOR_PART(call) 0
#endif

#endif
