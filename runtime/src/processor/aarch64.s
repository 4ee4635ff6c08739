// The stubs that `stubs.rs` declares and describes. It also supplies the names in braces.
// Compiled code keeps nothing in x16 and x17, so even a stub that preserves every register may use them.

    .macro stub name
        .p2align 4
        .globl \name
        .hidden \name
        \name:
    .endm

    .macro constant register, value
        movz \register, (\value) & 0xFFFF
        .irp shift, 16, 32, 48
            .if ((\value) >> \shift) & 0xFFFF
                movk \register, ((\value) >> \shift) & 0xFFFF, lsl \shift
            .endif
        .endr
    .endm

    .macro find_state
        and x16, x21, -{region_bytes}
    .endm

    .macro link
        stp x29, x30, [sp, -16]!
        mov x29, sp
    .endm

    .macro unlink
        ldp x29, x30, [sp], 16
    .endm

    .macro unless_tag value, tag, otherwise
        sub x17, \value, \tag
        tst x17, {tag_mask}
        b.ne \otherwise
    .endm

    .macro if_heap_full otherwise
        ldr x17, [x16, {heap_limit}]
        cmp x21, x17
        b.hi \otherwise
    .endm

    .macro if_failed label
        constant x17, {failed}
        cmp x0, x17
        b.eq \label
    .endm

    .macro store_arguments
        find_state
        stp x1, x2, [x16, {arguments}]
        stp x3, x4, [x16, {arguments} + 16]
    .endm

    .macro serve
        str x21, [x16, {heap_pointer}]
        mov x1, x0
        mov x2, x29
        ldr x0, [x16, {machine}]
        ldr x17, [x16, {serve}]
        blr x17
        find_state
        ldr x21, [x16, {heap_pointer}]
        if_failed .Lfailed
    .endm

    // Calls the entry of the primitive that is in x9, with the info and the arguments in C's registers.
    .macro run_primitive
        str x21, [x16, {heap_pointer}]
        str x0, [x16, {served_call}]
        str x29, [x16, {served_link}]
        ldr x5, [x16, {machine}]
        ldr x17, [x16, {entries}]
        ldr x17, [x17, x9, lsl 3]
        blr x17
        find_state
        ldr x21, [x16, {heap_pointer}]
        str xzr, [x16, {served_link}]
        if_failed .Lreport
    .endm

    .macro find_target
        ubfx x9, x0, {target_shift}, 16
    .endm

    .macro begin_native
        link
        find_state
        find_target
        run_primitive
    .endm

    .text
stub thence_primitive
    ldur x9, [x3, 16 - {procedure_tag}]
    orr x0, x2, x9
    mov x1, x4
    mov x2, x5
    mov x3, x6
    mov x4, x7
    begin_native
    if_heap_full 2f
1:  mov x2, x0
    unlink
    ret
    // The caller takes this for any procedure, and so expects it to have polled for what it allocated.
2:  str x0, [x16, {arguments}]
    ldr x0, [x16, {served_call}]
    and x0, x0, -(1 << (8 * {site_byte}))
    constant x17, ({poll}+1)
    orr x0, x0, x17
    serve
    b 1b

stub thence_wrong_count
    find_state
    str x3, [x16, {result}]
    constant x0, {wrong_count}
    orr x0, x0, x2
    b .Lserve

stub thence_native
    begin_native
    unlink
    ret
.Lreport:
    ldr x0, [x16, {served_call}]
    serve
    udf 0

stub thence_service
    store_arguments
.Lserve:
    link
    serve
    unlink
    ret
.Lfailed:
    ldr x17, [x16, {failure_stub}]
    br x17

stub thence_spread_list
    store_arguments
    add x12, x16, {arguments}
    and x9, x0, 0xFF
    sub x9, x9, 1
    ldr x10, [x12, x9, lsl 3]
    mov x1, x10
    mov x2, x9
1:  unless_tag x1, {pair_tag}, 2f
    ldp x3, x1, [x17]
    str x3, [x12, x2, lsl 3]
    add x2, x2, 1
    cmp x2, {max_arguments}
    b.lo 1b
    b 3f
2:  cmp x1, {null_value}
    b.ne 3f
    lsl x0, x2, {tag_bits}
    ret
3:  str x10, [x12, x9, lsl 3]
    b .Lserve

    // There is at least a link to copy.
    .macro copy_frames from, to, bytes
    9:  ldp x14, x15, [\from], 16
        stp x14, x15, [\to], 16
        subs \bytes, \bytes, 16
        b.ne 9b
    .endm

stub thence_capture
    find_state
    ldr x9, [x16, {parent}]
    ldur x10, [x9, 16 - {object_tag}]
    subs x10, x10, x29
    b.eq 2f
    cmp x10, {max_quick_capture}
    b.hi .Lserve
    constant x11, {empty_segment_header}
    add x11, x11, x10, lsl {length_shift}
    stp x11, x9, [x21]
    str x29, [x21, 16]
    add x9, x21, {object_tag}
    add x21, x21, 24
    mov x11, x29
    copy_frames x11, x21, x10
    ldr w11, [x16, {returned}]
    tst w0, w11
    b.ne 2f
    str x9, [x16, {parent}]
    ldr x11, [x16, {underflow_stub}]
    str x11, [x29, 8]
2:  mov x0, x9
    ret

    .macro truth result, condition
        mov \result, {false_value}
        mov x17, {true_value}
        csel \result, x17, \result, \condition
    .endm

    // The short cuts for arithmetic work in these registers, and give up by jumping to .Lgeneral.
    .macro begin_short_cut name
        stub \name
        stp x0, x1, [sp, -48]!
        stp d0, d1, [sp, 16]
        stp d2, d3, [sp, 32]
        find_state
    .endm

    .macro restore_scratch
        ldp d2, d3, [sp, 32]
        ldp d0, d1, [sp, 16]
        ldp x0, x1, [sp], 48
    .endm

    .macro end_short_cut
        str x0, [x16, {result}]
        restore_scratch
        ret
    .endm

    .macro untag_flonum double, otherwise
        unless_tag x0, {flonum_tag}, \otherwise
        ror x0, x0, {flonum_rotation}
        mov x17, {flonum_bias}
        sub x0, x0, x17
        fmov \double, x0
    .endm

    .macro tag_flonum word, double, otherwise
        fmov \word, \double
        mov x17, {flonum_bias}
        add \word, \word, x17
        ror \word, \word, 64 - {flonum_rotation}
        unless_tag \word, {flonum_tag}, \otherwise
    .endm

    // Takes a flonum, or a fixnum that a double holds exactly.
    .macro operand index, double, otherwise
        ldr x0, [x16, {arguments} + 8 * \index]
        untag_flonum \double, 1f
        b 2f
    1:  tst x0, {tag_mask}
        b.eq 3f
        unless_tag x0, {object_tag}, .Lgeneral
        ldr x1, [x17]
        cmp x1, {flonum_header}
        b.ne \otherwise
        ldr \double, [x17, 8]
        b 2f
    3:  sbfx x1, x0, 0, 48
        cmp x1, x0
        b.ne .Lgeneral
        scvtf \double, x0, {tag_bits}
    2:
    .endm

    .macro operands otherwise
        ldp x0, x1, [x16, {arguments}]
        orr x0, x0, x1
        tst x0, {tag_mask}
        b.eq .Lgeneral
        operand 0, d0, \otherwise
        operand 1, d1, .Lgeneral
    .endm

    .macro arithmetic name, instruction, otherwise
        begin_short_cut \name
        .ifc \instruction, fdiv
            ldr x0, [x16, {arguments} + 8]
            cbz x0, .Lgeneral
        .endif
        operands \otherwise
        \instruction d0, d0, d1
        tag_flonum x0, d0, .Lboxed_result
        end_short_cut
    .endm

    .macro complex_operand index, real, imaginary
        ldr x0, [x16, {arguments} + 8 * \index]
        unless_tag x0, {object_tag}, .Lgeneral
        ldr x1, [x17]
        cmp x1, {complex_header}
        b.ne .Lgeneral
        ldp x0, x1, [x17, 8]
        untag_flonum \real, .Lgeneral
        mov x0, x1
        untag_flonum \imaginary, .Lgeneral
    .endm

    // Puts the parts of two inexact complex numbers in d0 to d3.
    .macro complex_operands
        complex_operand 0, d0, d1
        complex_operand 1, d2, d3
    .endm

    .macro complex_sum instruction
        complex_operands
        \instruction d0, d0, d2
        \instruction d1, d1, d3
        b .Lcomplex_result
    .endm

    .macro comparison name, condition
        begin_short_cut \name
        operands .Lgeneral
        fcmp d0, d1
        truth x0, \condition
        end_short_cut
    .endm

    begin_short_cut thence_gather_rest
    ldrb w1, [x16, {request}]
    cmp w1, {many_arguments}
    b.eq .Lgeneral
    if_heap_full .Lgeneral
    mov x0, {null_value}
1:  sub w1, w1, 1
    add x17, x16, x1, lsl 3
    ldr x17, [x17, {arguments}]
    stp x17, x0, [x21]
    add x0, x21, {pair_tag}
    add x21, x21, 16
    ldrb w17, [x16, {request} + {site_byte}]
    cmp w1, w17
    b.hi 1b
    end_short_cut

    arithmetic thence_add, fadd, .Lcomplex_add
.Lcomplex_add:
    complex_sum fadd
    arithmetic thence_subtract, fsub, .Lcomplex_subtract
.Lcomplex_subtract:
    complex_sum fsub
    arithmetic thence_multiply, fmul, .Lcomplex_multiply
.Lcomplex_multiply:
    complex_operands
    // No product is fused with a sum, which would round otherwise than Rust does.
    fmov x0, d0
    fmul d0, d0, d2
    fmul d2, d1, d2
    fmul d1, d1, d3
    fsub d0, d0, d1
    fmov d1, x0
    fmul d1, d1, d3
    fadd d1, d1, d2
.Lcomplex_result:
    if_heap_full .Lgeneral
    tag_flonum x0, d0, .Lgeneral
    tag_flonum x1, d1, .Lgeneral
    stp x0, x1, [x21, 8]
    mov x17, {complex_header}
    add x0, x21, {object_tag}
    str x17, [x21], 24
    end_short_cut
.Lboxed_result:
    if_heap_full .Lgeneral
    str d0, [x21, 8]
    mov x17, {flonum_header}
    add x0, x21, {object_tag}
    str x17, [x21], 16
    end_short_cut
    arithmetic thence_divide, fdiv, .Lgeneral
    // Each of these conditions is false if either operand is NaN.
    comparison thence_less, mi
    comparison thence_less_or_equal, ls
    comparison thence_equal, eq
    comparison thence_greater_or_equal, ge
    comparison thence_greater, gt
.Lgeneral:
    restore_scratch

    // Saves or restores, from an offset on, the registers that C does not preserve.
    .macro pairs instruction, offset, first, second, rest:vararg
        \instruction \first, \second, [sp, \offset]
        .ifnb \rest
            pairs \instruction, (\offset+16), \rest
        .endif
    .endm

    .macro words instruction
        pairs \instruction, 16, x0, x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15
    .endm

    .macro doubles instruction
        pairs \instruction, 144, d0, d1, d2, d3, d4, d5, d6, d7, d16, d17, d18, d19
        pairs \instruction, 240, d20, d21, d22, d23, d24, d25, d26, d27, d28, d29, d30, d31
    .endm

stub thence_preserving
    find_state
    ldr x17, [x16, {request}]
.Lpreserve:
    link
    sub sp, sp, 336
    str x17, [sp]
    words stp
    tbnz x17, {no_doubles_bit}, 3f
    doubles stp
3:  mov x0, x17
    find_state
    find_target
    mov x17, {first_service}
    cmp x9, x17
    b.lo 1f
    serve
    b 2f
1:  ldp x1, x2, [x16, {arguments}]
    ldp x3, x4, [x16, {arguments} + 16]
    run_primitive
2:  str x0, [x16, {result}]
    ldr x17, [sp]
    tbnz x17, {no_doubles_bit}, 4f
    doubles ldp
4:  words ldp
    mov sp, x29
    unlink
    ret

stub thence_poll
    constant x17, {poll}
    b .Lpreserve

stub thence_remember
    stp x0, x1, [sp, -16]!
    find_state
    ldr x1, [x16, {request}]
    ldr x17, [x16, {remembered_next}]
    ldur x0, [x17, -8]
    cmp x0, x1
    b.eq 3f
    str x1, [x17], 8
    str x17, [x16, {remembered_next}]
3:  ldr x0, [x16, {remembered_end}]
    cmp x17, x0
    ldp x0, x1, [sp], 16
    b.eq 4f
    ret
4:  constant x17, {remembered_set_full}
    b .Lpreserve

    // Raises the result, on top of the frame that failed, or stops the run.
stub thence_failure
    ldr x4, [x16, {result}]
    cmp x4, x0
    b.eq .Lleave
    mov sp, x29
    ldr x9, [x16, {failed_site}]
    ldr x10, [x16, {caller}]
    stp x9, x10, [sp, -16]!
    ldr x3, [x16, {raise}]
    mov x2, 1
    ldur x17, [x3, 8 - {procedure_tag}]
    blr x17
    .globl thence_failure_return
    .hidden thence_failure_return
thence_failure_return:
    constant x0, {failed}
    find_state
    b .Lleave

stub thence_resume
    find_state
    str x2, [x16, {parent}]
    str wzr, [x16, {returned}]
    mov x2, x3
    b .Lrestore

    // Brings back the parent segment, moves the barrier past it, and returns into its first frame.
    // It always copies, so it has no use for the field at {intact}.
stub thence_underflow
    find_state
    mov w9, 1
    str w9, [x16, {returned}]
.Lrestore:
    mov x0, x2
    ldr x9, [x16, {parent}]
    ldur x10, [x9, 8 - {object_tag}]
    cmp x10, {false_value}
    b.eq .Lleave
    str x10, [x16, {parent}]
    ldur x11, [x9, 16 - {object_tag}]
    ldur x10, [x10, 16 - {object_tag}]
    mov sp, x11
    ldr x17, [x16, {underflow_stub}]
    str x17, [x10, 8]
    sub x10, x10, x11
    add x9, x9, 24 - {object_tag}
    // The link is read from the segment, so that the jump does not wait for the copy.
    ldp x29, x17, [x9]
    copy_frames x9, x11, x10
    add sp, sp, 16
    br x17

stub thence_start
    find_state
    ldr x9, [x16, {bottom}]
    str x9, [x16, {parent}]
    ldr x9, [x16, {stack_base}]
    add sp, x9, 16
    ldr x30, [x16, {underflow_stub}]
    mov x29, 0
    ldp x4, x5, [x16, {arguments}]
    ldp x6, x7, [x16, {arguments} + 16]
    ldur x17, [x3, 8 - {procedure_tag}]
    br x17

    .macro host_registers instruction
        pairs \instruction, 0, x29, x30, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28
        pairs \instruction, 96, d8, d9, d10, d11, d12, d13, d14, d15
    .endm

stub thence_enter
    sub sp, sp, 160
    host_registers stp
    mov x9, sp
    str x9, [x2, {host_stack_pointer}]
    ldr x21, [x2, {heap_pointer}]
    mov x17, x3
    mov x2, x0
    mov x3, x1
    br x17
.Lleave:
    str x21, [x16, {heap_pointer}]
    ldr x9, [x16, {host_stack_pointer}]
    mov sp, x9
    host_registers ldp
    add sp, sp, 160
    ret

stub thence_stubs_end

    .irp name, stub, constant, find_state, link, unlink, unless_tag, if_heap_full, if_failed, store_arguments
        .purgem \name
    .endr
    .irp name, serve, run_primitive, find_target, begin_native, truth
        .purgem \name
    .endr
    .irp name, copy_frames, begin_short_cut, restore_scratch
        .purgem \name
    .endr
    .irp name, end_short_cut, untag_flonum, tag_flonum, operand, operands, arithmetic, complex_operand
        .purgem \name
    .endr
    .irp name, complex_operands, complex_sum, comparison, pairs, words, doubles, host_registers
        .purgem \name
    .endr
