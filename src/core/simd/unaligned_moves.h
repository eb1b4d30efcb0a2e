// Makes AVX code safe under GCC for Windows. It comes in with simd_vector.h.
//
// There the stack is aligned to 16 bytes, yet GCC spills 32- and 64-byte vectors with moves that
// fault unless aligned to their size (GCC bug 54412). These assembler macros turn each aligned move
// of the file into its unaligned twin, which costs nothing more on a processor with AVX2. No other
// AVX instruction that a compiler emits needs alignment. The assembler has a flag for the same, but
// R CMD check objects to it. Link-time optimisation could part the macros from the code, so
// DESCRIPTION turns it off. tools/platforms.sh reads the machine code to see that none is left.
#pragma once

#if defined(RESKMD_UNALIGNED_MOVES) || \
    (defined(_WIN32) && defined(__x86_64__) && !defined(__clang__))

#define RESKMD_REPLACE(aligned, unaligned) \
  __asm__(".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm")

RESKMD_REPLACE(vmovaps, vmovups);
RESKMD_REPLACE(vmovapd, vmovupd);
RESKMD_REPLACE(vmovdqa, vmovdqu);
RESKMD_REPLACE(vmovdqa32, vmovdqu32);
RESKMD_REPLACE(vmovdqa64, vmovdqu64);

#undef RESKMD_REPLACE
#endif
