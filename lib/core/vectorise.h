// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the few loops that VOLK has no kernel for: compile a function once for each vector
// width and let the loader choose, so that one binary suits every machine. The choice
// runs before ThreadSanitizer has started, which that tool does not survive.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                  \
    __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define DCMA_VECTORISE                                                                   \
    __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
#define DCMA_VECTORISE
#endif
