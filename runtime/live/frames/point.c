// mk_live_UpdatePoint. It saves the registers that a call preserves, so that an update can read and replace them, and
// goes on with the rebuilt stack if there is one. The stack pointer is lowered before anything is written below it,
// since a signal may come at any time.

#ifdef __x86_64__

_Static_assert(offsetof(FramesPoint, registers) == 24 && sizeof(FramesPoint) == 80, "the assembly knows the layout");

#define FRAMES_PUSH(reg) "pushq %" #reg "\n .cfi_adjust_cfa_offset 8\n .cfi_rel_offset %" #reg ", 0\n"
#define FRAMES_POP(reg) "popq %" #reg "\n .cfi_adjust_cfa_offset -8\n .cfi_restore %" #reg "\n"

__asm__(".pushsection .text\n"
        ".globl mk_live_UpdatePoint\n"
        ".type mk_live_UpdatePoint, @function\n"
        ".p2align 4\n"
        "mk_live_UpdatePoint:\n"
        ".cfi_startproc\n"
        "    cmpl $0, ManualPointsWanted(%rip)\n"
        "    jne 1f\n"
        "    ret\n"
        "1:\n" FRAMES_PUSH(r15) FRAMES_PUSH(r14) FRAMES_PUSH(r13) FRAMES_PUSH(r12) FRAMES_PUSH(rbp) FRAMES_PUSH(rbx)
        "    movq %rsp, %rbx\n"
        ".cfi_def_cfa_register %rbx\n"
        "    pushq $0\n"
        "    pushq $0\n"
        "    pushq $0\n"
        "    movq %rsp, %rdi\n"
        "    call ReachManualPoint\n"
        "    cmpq $0, (%rsp)\n"
        "    je 2f\n"
        "    movq (%rsp), %rbx\n"
        "    movq 8(%rsp), %r12\n"
        "    movq 16(%rsp), %r13\n"
        "    testq %r13, %r13\n"
        "    je 2f\n"
        "    leaq -8(%rbx), %rsp\n"
        "    movq %rbx, %rdi\n"
        "    movq %r12, %rsi\n"
        "    movq %r13, %rcx\n"
        "    rep movsb\n"
        "    movq %r12, %rdi\n"
        "    movq %r13, %rsi\n"
        "    call munmap@PLT\n"
        "2:  movq %rbx, %rsp\n"
        ".cfi_def_cfa_register %rsp\n" FRAMES_POP(rbx) FRAMES_POP(rbp) FRAMES_POP(r12) FRAMES_POP(r13) FRAMES_POP(r14) FRAMES_POP(r15)
        "    ret\n"
        ".cfi_endproc\n"
        ".size mk_live_UpdatePoint, .-mk_live_UpdatePoint\n"
        ".popsection\n");

#else

_Static_assert(offsetof(FramesPoint, registers) == 16 && sizeof(FramesPoint) == 120, "the assembly knows the layout");

#if defined __VFP_FP__ && !defined __SOFTFP__
#define FRAMES_PUSH_FLOATS "vpush {d8-d15}\n"
#define FRAMES_POP_FLOATS "vpop {d8-d15}\n"
#else
#define FRAMES_PUSH_FLOATS "sub sp, sp, #64\n"
#define FRAMES_POP_FLOATS "add sp, sp, #64\n"
#endif

#ifdef __thumb__
#define FRAMES_OWN_MODE ".thumb\n"
#else
#define FRAMES_OWN_MODE ".arm\n"
#endif

/// This is ARM code, and serves Thumb callers too. r3 is pushed as the padding.
__asm__(".pushsection .text\n"
        ".arm\n"
        ".globl mk_live_UpdatePoint\n"
        ".type mk_live_UpdatePoint, %function\n"
        ".p2align 2\n"
        "mk_live_UpdatePoint:\n"
        "    ldr r0, 4f\n"
        "3:  ldr r0, [pc, r0]\n"
        "    cmp r0, #0\n"
        "    bxeq lr\n"
        "    push {lr}\n" FRAMES_PUSH_FLOATS
        "    push {r3-r11}\n"
        "    mov r4, sp\n"
        "    mov r0, #0\n"
        "    mov r1, #0\n"
        "    mov r2, #0\n"
        "    push {r0-r3}\n"
        "    mov r0, sp\n"
        "    bl ReachManualPoint\n"
        "    ldm sp, {r0-r2}\n"
        "    cmp r0, #0\n"
        "    movne r4, r0\n"
        "    mov sp, r4\n"
        "    cmp r2, #0\n"
        "    beq 2f\n"
        "    mov r3, r2\n"
        "1:  subs r3, r3, #4\n"
        "    ldr r0, [r1, r3]\n"
        "    str r0, [r4, r3]\n"
        "    bne 1b\n"
        "    mov r0, r1\n"
        "    mov r1, r2\n"
        "    bl munmap(PLT)\n"
        "2:  pop {r3-r11}\n" FRAMES_POP_FLOATS
        "    pop {lr}\n"
        "    bx lr\n"
        "4:  .word ManualPointsWanted - (3b + 8)\n"
        ".size mk_live_UpdatePoint, .-mk_live_UpdatePoint\n"
        ".popsection\n" FRAMES_OWN_MODE);

#endif
