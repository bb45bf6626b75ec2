! The C functions that ckpt.f90 calls: those of <ckpt/ckpt.h>, then those of this folder.

abstract interface
    integer(c_int) function c_call(handle) bind(c)
        import
        type(c_ptr), value :: handle
    end function
end interface

procedure(c_call), bind(c, name="ckpt_restore") :: c_restore
procedure(c_call), bind(c, name="ckpt_step") :: c_step
procedure(c_call), bind(c, name="ckpt_save") :: c_save
procedure(c_call), bind(c, name="ckpt_save_memory") :: c_save_memory
procedure(c_call), bind(c, name="ckpt_wait") :: c_wait
procedure(c_call), bind(c, name="ckpt_close") :: c_close

interface
    integer(c_int) function c_open(options, handle) bind(c, name="ckpt_open")
        import
        character(kind=c_char), intent(in) :: options(*)
        type(c_ptr), intent(inout) :: handle
    end function

    integer(c_int) function c_get_rank(handle, rank, size) bind(c, name="ckpt_get_rank")
        import
        type(c_ptr), value :: handle
        integer(c_int), intent(inout) :: rank, size
    end function

    integer(c_int) function c_protect_path(handle, name, path) bind(c, name="ckpt_protect_path")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*), path(*)
    end function

    integer(c_int) function c_unprotect(handle, name) bind(c, name="ckpt_unprotect")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_stored_count(handle, name, count) bind(c, name="ckpt_stored_count")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*)
        integer(c_size_t), intent(out) :: count
    end function

    integer(c_int) function c_stored_shape(handle, name, dims, shape) bind(c, name="ckpt_stored_shape")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*)
        integer(c_int), intent(out) :: dims
        integer(c_size_t), intent(out) :: shape(*)
    end function

    integer(c_int) function c_mpi_open(comm, options, handle) bind(c, name="ckpt_fortran_mpi_open")
        import
        integer(c_int), value :: comm
        character(kind=c_char), intent(in) :: options(*)
        type(c_ptr), intent(inout) :: handle
    end function

    integer(c_int) function c_protect(context, name, data, type, is_complex, is_part, scope) &
        bind(c, name="ckpt_fortran_protect")
        import
        type(ckpt_context), intent(inout) :: context
        character(kind=c_char), intent(in) :: name(*)
        type(*), target :: data(..)
        integer(c_int), value :: type
        logical(c_bool), value :: is_complex, is_part
        type(ckpt_scope), intent(in) :: scope
    end function

    integer(c_int) function ckpt_fortran_is_part(data, element_bytes)
        import
        type(*), target :: data(..)
        integer(c_size_t), intent(in) :: element_bytes
    end function

    integer(c_int) function pass(status) bind(c, name="ckpt_fortran_pass")
        import
        integer(c_int), value :: status
    end function

    type(c_ptr) function c_last_error(length) bind(c, name="ckpt_fortran_last_error")
        import
        integer(c_size_t), intent(out) :: length
    end function
end interface
