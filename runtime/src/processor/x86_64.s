// The stubs that `stubs.rs` declares and describes. It also supplies the names in braces.

    .macro stub name
        .p2align 4
        .globl \name
        .hidden \name
        \name:
    .endm

    .macro find_state
        mov r11, r15
        and r11, -{region_bytes}
    .endm

    .macro store_arguments a, b, c, d
        find_state
        mov [r11 + {arguments}], \a
        mov [r11 + {arguments} + 8], \b
        mov [r11 + {arguments} + 16], \c
        mov [r11 + {arguments} + 24], \d
    .endm

    .macro serve
        mov [r11 + {heap_pointer}], r15
        mov rsi, rdi
        mov rdx, rbp
        mov rdi, [r11 + {machine}]
        call [r11 + {serve}]
        find_state
        mov r15, [r11 + {heap_pointer}]
        cmp rax, {failed}
        je .Lfailed
    .endm

    // Calls the entry of the primitive that is in eax, with the info and the arguments in their registers.
    .macro run_primitive
        mov [r11 + {heap_pointer}], r15
        mov [r11 + {served_call}], rdi
        mov [r11 + {served_link}], rbp
        mov r9, [r11 + {machine}]
        mov r10, [r11 + {entries}]
        call [r10 + 8 * rax]
        find_state
        mov r15, [r11 + {heap_pointer}]
        mov qword ptr [r11 + {served_link}], 0
        cmp rax, {failed}
        je .Lreport
    .endm

    .macro find_target
        mov eax, edi
        shr eax, {target_shift}
        movzx eax, ax
    .endm

    .macro begin_native
        push rbp
        mov rbp, rsp
        find_state
        find_target
        run_primitive
    .endm

    .text
stub thence_primitive
    or rdi, [rsi + 16 - {procedure_tag}]
    mov rsi, rdx
    mov rdx, rcx
    mov rcx, r8
    mov r8, r9
    begin_native
    cmp r15, [r11 + {heap_limit}]
    ja 1f
    pop rbp
    ret
    // The caller takes this for any procedure, and so expects it to have polled for what it allocated.
1:  mov [r11 + {arguments}], rax
    mov rdi, [r11 + {served_call}]
    and rdi, -(1 << (8 * {site_byte}))
    or rdi, {poll} + 1
    serve
    pop rbp
    ret

stub thence_wrong_count
    find_state
    mov [r11 + {result}], rsi
    or rdi, {wrong_count}
    jmp .Lserve

stub thence_native
    begin_native
    pop rbp
    ret
.Lreport:
    mov rdi, [r11 + {served_call}]
    serve
    ud2

stub thence_service
    store_arguments rsi, rdx, rcx, r8
.Lserve:
    push rbp
    mov rbp, rsp
    serve
    pop rbp
    ret
.Lfailed:
    jmp [r11 + {failure_stub}]

stub thence_spread_list
    store_arguments rsi, rdx, rcx, r8
    movzx r9d, dil
    lea eax, [r9 - 1]
    mov r10, [r11 + {arguments} + 8 * rax]
    mov rsi, r10
1:  lea ecx, [rsi - {pair_tag}]
    test cl, {tag_mask}
    jnz 2f
    mov rcx, [rsi - {pair_tag}]
    mov [r11 + {arguments} + 8 * rax], rcx
    mov rsi, [rsi + 8 - {pair_tag}]
    inc eax
    cmp eax, {max_arguments}
    jb 1b
    jmp 3f
2:  cmp rsi, {null_value}
    jne 3f
    shl eax, {tag_bits}
    ret
3:  mov [r11 + {arguments} + 8 * r9 - 8], r10
    jmp .Lserve

    // Moves words two at a time. Wider moves would stall on the narrow stores that just wrote them.
    .macro copy_pair from, to, offset
        mov r8, [\from + \offset]
        mov r9, [\from + \offset + 8]
        mov [\to + \offset], r8
        mov [\to + \offset + 8], r9
    .endm

    // Up to 64 bytes take four moves that may overlap, since the end of a short loop is mispredicted.
    .macro copy_frames from, to, bytes
        cmp \bytes, 64
        jbe 8f
    9:  sub \bytes, 16
        copy_pair \from, \to, \bytes
        cmp \bytes, 64
        ja 9b
    8:  copy_pair \from, \to, 0
        lea ecx, [\bytes - 16]
        copy_pair \from, \to, rcx
        shr ecx, 1
        and ecx, -16
        copy_pair \from, \to, rcx
        shr \bytes, 1
        and \bytes, -16
        copy_pair \from, \to, \bytes
    .endm

stub thence_capture
    mov r11, rsi
    mov rax, [r11 + {parent}]
    mov rdx, [rax + 16 - {object_tag}]
    sub rdx, rbp
    jz 2f
    cmp rdx, {max_quick_capture}
    ja .Lserve
    and edi, [r11 + {returned}]
    mov esi, edi
    mov rcx, rdx
    shl rcx, {length_shift}
    add rcx, {empty_segment_header}
    mov [r15], rcx
    mov [r15 + 8], rax
    mov [r15 + 16], rbp
    lea rax, [r15 + {object_tag}]
    lea rdi, [r15 + 24]
    lea r15, [rdi + rdx]
    copy_frames rbp, rdi, rdx
    test esi, esi
    jnz 2f
    mov [r11 + {parent}], rax
    mov rcx, [r11 + {underflow_stub}]
    mov [rbp + 8], rcx
2:  ret

    // The short cuts for arithmetic work in these registers, and give up by jumping to .Lgeneral.
    .macro begin_short_cut name
        stub \name
        mov [rsp - 8], rax
        mov [rsp - 16], rcx
        mov [rsp - 24], r11
        movsd [rsp - 32], xmm0
        movsd [rsp - 40], xmm1
        find_state
    .endm

    .macro restore_scratch
        mov rax, [rsp - 8]
        mov rcx, [rsp - 16]
        mov r11, [rsp - 24]
        movsd xmm0, [rsp - 32]
        movsd xmm1, [rsp - 40]
    .endm

    .macro end_short_cut
        mov [r11 + {result}], rax
        restore_scratch
        ret
    .endm

    .macro untag_flonum double, otherwise
        lea ecx, [rax - {flonum_tag}]
        test cl, {tag_mask}
        jnz \otherwise
        ror rax, {flonum_rotation}
        sub rax, [rip + .Lflonum_bias]
        movq \double, rax
    .endm

    .macro tag_flonum double, otherwise
        movq rax, \double
        add rax, [rip + .Lflonum_bias]
        rol rax, {flonum_rotation}
        lea ecx, [rax - {flonum_tag}]
        test cl, {tag_mask}
        jnz \otherwise
    .endm

    // Takes a flonum, or a fixnum that a double holds exactly.
    .macro operand index, double, otherwise
        mov rax, [r11 + {arguments} + 8 * \index]
        untag_flonum \double, 1f
        jmp 2f
    1:  test al, {tag_mask}
        jz 3f
        lea ecx, [rax - {object_tag}]
        test cl, {tag_mask}
        jnz .Lgeneral
        cmp qword ptr [rax - {object_tag}], {flonum_header}
        jne \otherwise
        movsd \double, [rax + 8 - {object_tag}]
        jmp 2f
    3:  mov rcx, rax
        shl rcx, 16
        sar rcx, 16
        cmp rcx, rax
        jne .Lgeneral
        sar rax, {tag_bits}
        xorps \double, \double
        cvtsi2sd \double, rax
    2:
    .endm

    .macro operands otherwise
        mov rax, [r11 + {arguments}]
        or rax, [r11 + {arguments} + 8]
        test al, {tag_mask}
        jz .Lgeneral
        operand 0, xmm0, \otherwise
        operand 1, xmm1, \otherwise
    .endm

    .macro arithmetic name, instruction, otherwise
        begin_short_cut \name
        .ifc \instruction, divsd
            cmp qword ptr [r11 + {arguments} + 8], 0
            je .Lgeneral
        .endif
        operands \otherwise
        \instruction xmm0, xmm1
        tag_flonum xmm0, .Lboxed_result
        end_short_cut
    .endm

    .macro unless_object index, otherwise
        mov rax, [r11 + {arguments} + 8 * \index]
        lea ecx, [rax - {object_tag}]
        test cl, {tag_mask}
        jnz \otherwise
    .endm

    // Puts the parts of the object in rax in the red zone, if it is an inexact complex number.
    .macro complex_parts index
        cmp qword ptr [rax - {object_tag}], {complex_header}
        jne .Lgeneral
        .irp part, 0, 1
            mov rax, [r11 + {arguments} + 8 * \index]
            mov rax, [rax + 8 + 8 * \part - {object_tag}]
            untag_flonum xmm0, .Lgeneral
            mov [rsp - 48 - 16 * \index - 8 * \part], rax
        .endr
    .endm

    // A real term gets the zero, by its sign bit, that leaves the other's imaginary part as it would be.
    .macro complex_term index, sign
        unless_object \index, 4f
        complex_parts \index
        jmp 5f
    4:  operand \index, xmm0, .Lgeneral
        movsd [rsp - 48 - 16 * \index], xmm0
        mov rax, \sign << 63
        mov [rsp - 56 - 16 * \index], rax
    5:
    .endm

    .macro complex_sum instruction, sign
        complex_term 0, 1
        complex_term 1, \sign
        movsd xmm0, [rsp - 48]
        \instruction xmm0, [rsp - 64]
        movsd xmm1, [rsp - 56]
        \instruction xmm1, [rsp - 72]
        jmp .Lcomplex_result
    .endm

    .macro complex_scale index, real
        operand \real, xmm0, .Lgeneral
        movaps xmm1, xmm0
        mulsd xmm0, [rsp - 48 - 16 * \index]
        mulsd xmm1, [rsp - 56 - 16 * \index]
        jmp .Lcomplex_result
    .endm

    .macro comparison name, instruction, left, right
        begin_short_cut \name
        operands .Lgeneral
        \instruction \left, \right
        movd eax, \left
        and eax, {true_value} - {false_value}
        add eax, {false_value}
        end_short_cut
    .endm

    begin_short_cut thence_gather_rest
    movzx ecx, byte ptr [r11 + {request}]
    cmp ecx, {many_arguments}
    je .Lgeneral
    cmp r15, [r11 + {heap_limit}]
    ja .Lgeneral
    mov eax, {null_value}
1:  dec ecx
    movsd xmm0, [r11 + {arguments} + 8 * rcx]
    movsd [r15], xmm0
    mov [r15 + 8], rax
    lea rax, [r15 + {pair_tag}]
    add r15, 16
    cmp cl, [r11 + {request} + {site_byte}]
    ja 1b
    end_short_cut

    arithmetic thence_add, addsd, .Lcomplex_add
.Lcomplex_add:
    complex_sum addsd, 1
    arithmetic thence_subtract, subsd, .Lcomplex_subtract
.Lcomplex_subtract:
    complex_sum subsd, 0
    arithmetic thence_multiply, mulsd, .Lcomplex_multiply
.Lreal_times_complex:
    mov rax, [r11 + {arguments} + 8]
    complex_parts 1
    complex_scale 1, 0
.Lcomplex_times_real:
    complex_scale 0, 1
.Lcomplex_multiply:
    unless_object 0, .Lreal_times_complex
    complex_parts 0
    unless_object 1, .Lcomplex_times_real
    complex_parts 1
    movsd xmm0, [rsp - 48]
    mulsd xmm0, [rsp - 64]
    movsd xmm1, [rsp - 56]
    mulsd xmm1, [rsp - 72]
    subsd xmm0, xmm1
    movsd xmm1, [rsp - 56]
    mulsd xmm1, [rsp - 64]
    movsd [rsp - 56], xmm1
    movsd xmm1, [rsp - 48]
    mulsd xmm1, [rsp - 72]
    addsd xmm1, [rsp - 56]
.Lcomplex_result:
    cmp r15, [r11 + {heap_limit}]
    ja .Lgeneral
    tag_flonum xmm0, .Lgeneral
    mov [r15 + 8], rax
    tag_flonum xmm1, .Lgeneral
    mov [r15 + 16], rax
    mov qword ptr [r15], {complex_header}
    lea rax, [r15 + {object_tag}]
    add r15, 24
    end_short_cut
.Lboxed_result:
    cmp r15, [r11 + {heap_limit}]
    ja .Lgeneral
    mov qword ptr [r15], {flonum_header}
    movsd [r15 + 8], xmm0
    lea rax, [r15 + {object_tag}]
    add r15, 16
    end_short_cut
    arithmetic thence_divide, divsd, .Lgeneral
    comparison thence_less, cmpltsd, xmm0, xmm1
    comparison thence_less_or_equal, cmplesd, xmm0, xmm1
    comparison thence_equal, cmpeqsd, xmm0, xmm1
    comparison thence_greater_or_equal, cmplesd, xmm1, xmm0
    comparison thence_greater, cmpltsd, xmm1, xmm0
.Lgeneral:
    restore_scratch

    .macro begin_preserving
        push rbp
        mov rbp, rsp
        push rdi
    .endm

stub thence_preserving
    begin_preserving
    mov rdi, r15
    and rdi, -{region_bytes}
    mov rdi, [rdi + {request}]
.Lpreserve:
    .irp register, rsi, rdx, rcx, r8, r9, r10, r11, rax
        push \register
    .endr
    sub rsp, 136
    mov [rsp + 128], rdi
    bt rdi, {no_doubles_bit}
    jc 3f
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movsd [rsp + 8 * \n], xmm\n
    .endr
3:  find_state
    find_target
    cmp eax, {first_service}
    jb 1f
    serve
    jmp 2f
1:  mov rsi, [r11 + {arguments}]
    mov rdx, [r11 + {arguments} + 8]
    mov rcx, [r11 + {arguments} + 16]
    mov r8, [r11 + {arguments} + 24]
    run_primitive
2:  mov [r11 + {result}], rax
    bt qword ptr [rsp + 128], {no_doubles_bit}
    jc 4f
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movsd xmm\n, [rsp + 8 * \n]
    .endr
4:  add rsp, 136
    .irp register, rax, r11, r10, r9, r8, rcx, rdx, rsi, rdi, rbp
        pop \register
    .endr
    ret

stub thence_poll
    begin_preserving
    mov edi, {poll}
    jmp .Lpreserve

stub thence_remember
    mov [rsp - 8], rax
    mov [rsp - 16], rcx
    mov [rsp - 24], r11
    find_state
    mov rcx, [r11 + {request}]
    mov rax, [r11 + {remembered_next}]
    cmp [rax - 8], rcx
    je 3f
    mov [rax], rcx
    add rax, 8
    mov [r11 + {remembered_next}], rax
3:  cmp rax, [r11 + {remembered_end}]
    mov rax, [rsp - 8]
    mov rcx, [rsp - 16]
    mov r11, [rsp - 24]
    je 4f
    ret
4:  begin_preserving
    mov edi, {remembered_set_full}
    jmp .Lpreserve

    // Raises the result, on top of the frame that failed, or stops the run.
stub thence_failure
    mov rdx, [r11 + {result}]
    cmp rdx, rax
    je .Lleave
    mov rsp, rbp
    push qword ptr [r11 + {caller}]
    push qword ptr [r11 + {failed_site}]
    mov rsi, [r11 + {raise}]
    mov edi, 1
    call [rsi + 8 - {procedure_tag}]
    .globl thence_failure_return
    .hidden thence_failure_return
thence_failure_return:
    mov eax, {failed}
    find_state
    jmp .Lleave

stub thence_resume
    mov r11, rdx
    mov dword ptr [r11 + {returned}], 0
    mov rax, rsi
    mov rsi, rdi
    cmp rdi, [r11 + {parent}]
    je .Lrestore_parent
    xor r10d, r10d
    jmp .Lrestore

    // Brings back the parent segment, moves the barrier past it, and returns into its first frame.
stub thence_underflow
    find_state
    mov dword ptr [r11 + {returned}], 1
    mov rsi, [r11 + {parent}]
.Lrestore_parent:
    mov r10, [r11 + {intact}]
.Lrestore:
    mov rdx, [rsi + 8 - {object_tag}]
    cmp rdx, {false_value}
    je .Lleave
    mov [r11 + {parent}], rdx
    mov rdi, [rsi + 16 - {object_tag}]
    mov rdx, [rdx + 16 - {object_tag}]
    mov rsp, rdi
    mov rcx, [r11 + {underflow_stub}]
    mov [rdx + 8], rcx
    // The link is read from the segment, so that the jump does not wait for the copy.
    mov rbp, [rsi + 24 - {object_tag}]
    cmp rdi, r10
    mov r10, [rsi + 32 - {object_tag}]
    jae 1f
    mov rcx, rsi
    xor rcx, r11
    cmp rcx, {region_bytes}
    jae 1f
    add rsp, 16
    jmp r10
1:  mov [r11 + {intact}], rdx
    sub rdx, rdi
    add rsi, 24 - {object_tag}
    copy_frames rsi, rdi, rdx
    add rsp, 16
    jmp r10

stub thence_start
    find_state
    mov rax, [r11 + {bottom}]
    mov [r11 + {parent}], rax
    mov rsp, [r11 + {stack_base}]
    mov [r11 + {intact}], rsp
    add rsp, 16
    push qword ptr [r11 + {underflow_stub}]
    xor ebp, ebp
    mov rdx, [r11 + {arguments}]
    mov rcx, [r11 + {arguments} + 8]
    mov r8, [r11 + {arguments} + 16]
    mov r9, [r11 + {arguments} + 24]
    jmp [rsi + 8 - {procedure_tag}]

stub thence_enter
    .irp register, rbp, rbx, r12, r13, r14, r15
        push \register
    .endr
    mov [rdx + {host_stack_pointer}], rsp
    mov r15, [rdx + {heap_pointer}]
    jmp rcx
.Lleave:
    mov [r11 + {heap_pointer}], r15
    mov rsp, [r11 + {host_stack_pointer}]
    .irp register, r15, r14, r13, r12, rbx, rbp
        pop \register
    .endr
    ret

    .p2align 3
.Lflonum_bias:
    .quad {flonum_bias}
stub thence_stubs_end

    .irp name, stub, find_state, store_arguments, serve, copy_pair, copy_frames, begin_short_cut
        .purgem \name
    .endr
    .irp name, end_short_cut, untag_flonum, tag_flonum, operand, operands, arithmetic, unless_object
        .purgem \name
    .endr
    .irp name, complex_parts, complex_term, complex_scale
        .purgem \name
    .endr
    .irp name, run_primitive, find_target, begin_native, complex_sum, comparison, begin_preserving, restore_scratch
        .purgem \name
    .endr
