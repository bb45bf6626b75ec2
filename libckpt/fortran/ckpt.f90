! gridckpt for Fortran. <ckpt/ckpt.h> has each call's contract, and docs/reference/fortran.md what differs here.
!
!     type(ckpt_context) :: context
!     real(real64), target :: grid(nx, ny)
!     status = ckpt_open(context, "job=heat every=5m")
!     status = ckpt_protect(context, "grid", grid)
!     status = ckpt_restore(context)
!     do while (...)
!         call advance(grid)
!         if (ckpt_step(context) == CKPT_STOP) exit
!     end do
!     status = ckpt_close(context)
!
! Every function but ckpt_slice and ckpt_last_error returns a status. Trailing blanks in strings are ignored.
module ckpt
    use, intrinsic :: iso_c_binding
    use, intrinsic :: iso_fortran_env, only: int8, int16, int32, int64, real32, real64
    implicit none
    private

    public :: ckpt_open, ckpt_mpi_open, ckpt_get_rank, ckpt_close, ckpt_last_error
    public :: ckpt_protect, ckpt_slice, ckpt_protect_path, ckpt_unprotect, ckpt_stored_count, ckpt_stored_shape
    public :: ckpt_restore, ckpt_step, ckpt_save, ckpt_save_memory, ckpt_wait

    integer, parameter, public :: CKPT_OK = 0, CKPT_FRESH = 1, CKPT_STOP = 2
    integer, parameter, public :: CKPT_ERROR = -1, CKPT_ERROR_INVALID = -2, CKPT_ERROR_NOT_FOUND = -3, &
                                  CKPT_ERROR_UNAVAILABLE = -4, CKPT_ERROR_DENIED = -5, CKPT_ERROR_CONFLICT = -6, &
                                  CKPT_ERROR_MISMATCH = -7

    integer, parameter :: max_dims = 8
    integer(c_int), parameter :: scope_own = 0, scope_shared = 1, scope_slice = 2
    integer(c_int), parameter :: type_bytes = 0, type_int8 = 1, type_uint8 = 2, type_int16 = 3, type_int32 = 5, &
                                 type_int64 = 7, type_float32 = 9, type_float64 = 10

    ! The layouts of these two types are compiled into programs, and repeated in arrays.c.
    type, bind(c), public :: ckpt_context
        private
        type(c_ptr) :: handle = c_null_ptr
        integer(c_int) :: complex_types(2) = 0
    end type

    ! Whose a region is: CKPT_OWN, CKPT_SHARED, or what ckpt_slice returns.
    type, bind(c), public :: ckpt_scope
        private
        integer(c_int) :: scope = scope_own
        integer(c_int) :: global_dims = 0, start_dims = 0
        integer(c_int64_t) :: global_shape(max_dims) = 0, start(max_dims) = 0
    end type

    type(ckpt_scope), parameter, public :: CKPT_OWN = ckpt_scope(scope_own), CKPT_SHARED = ckpt_scope(scope_shared)

    ! ckpt_protect(context, name, data [, scope]) registers a scalar, an array or a section, in place. It must be a
    ! target or a pointer, and stay where it is until it is protected again or unprotected.
    interface ckpt_protect
        module procedure protect_int8, protect_int16, protect_int32, protect_int64, protect_real32, protect_real64, &
            protect_complex32, protect_complex64, protect_logical8, protect_logical16, protect_logical32, &
            protect_logical64, protect_character
    end interface

    ! ckpt_slice(global_shape, start) is the scope of this rank's box out of a global array. `start` is the index of
    ! the box's first element in that array, counted from 1.
    interface ckpt_slice
        module procedure slice_int32, slice_int64
    end interface

    include "c_functions.inc"

contains

    integer function ckpt_open(context, options) result(status)
        type(ckpt_context), intent(out) :: context
        character(*), intent(in), optional :: options
        status = pass(c_open(c_string(options), context%handle))
    end function

    ! `comm` is an integer handle. With the module mpi_f08, that is comm%mpi_val.
    integer function ckpt_mpi_open(context, comm, options) result(status)
        type(ckpt_context), intent(out) :: context
        integer, intent(in) :: comm
        character(*), intent(in), optional :: options
        status = c_mpi_open(int(comm, c_int), c_string(options), context%handle)
    end function

    ! Ranks count from 0.
    integer function ckpt_get_rank(context, rank, size) result(status)
        type(ckpt_context), intent(in) :: context
        integer, intent(out), optional :: rank, size
        integer(c_int) :: c_rank, c_size
        c_rank = 0
        c_size = 0
        status = pass(c_get_rank(context%handle, c_rank, c_size))
        if (present(rank)) rank = c_rank
        if (present(size)) size = c_size
    end function

    integer function ckpt_protect_path(context, name, path) result(status)
        type(ckpt_context), intent(in) :: context
        character(*), intent(in) :: name, path
        status = pass(c_protect_path(context%handle, c_string(name), c_string(path)))
    end function

    integer function ckpt_unprotect(context, name) result(status)
        type(ckpt_context), intent(in) :: context
        character(*), intent(in) :: name
        status = pass(c_unprotect(context%handle, c_string(name)))
    end function

    integer function ckpt_stored_count(context, name, count) result(status)
        type(ckpt_context), intent(in) :: context
        character(*), intent(in) :: name
        integer(int64), intent(out) :: count
        integer(c_size_t) :: stored
        status = pass(c_stored_count(context%handle, c_string(name), stored))
        count = stored
    end function

    ! In Fortran's order. It has no elements unless the status is CKPT_OK.
    integer function ckpt_stored_shape(context, name, shape) result(status)
        type(ckpt_context), intent(in) :: context
        character(*), intent(in) :: name
        integer(int64), allocatable, intent(out) :: shape(:)
        integer(c_size_t) :: stored(max_dims)
        integer(c_int) :: dims
        status = pass(c_stored_shape(context%handle, c_string(name), dims, stored))
        shape = stored(dims:1:-1)
    end function

    integer function ckpt_restore(context) result(status)
        type(ckpt_context), intent(in) :: context
        status = pass(c_restore(context%handle))
    end function

    integer function ckpt_step(context) result(status)
        type(ckpt_context), intent(in) :: context
        status = pass(c_step(context%handle))
    end function

    integer function ckpt_save(context) result(status)
        type(ckpt_context), intent(in) :: context
        status = pass(c_save(context%handle))
    end function

    integer function ckpt_save_memory(context) result(status)
        type(ckpt_context), intent(in) :: context
        status = pass(c_save_memory(context%handle))
    end function

    integer function ckpt_wait(context) result(status)
        type(ckpt_context), intent(in) :: context
        status = pass(c_wait(context%handle))
    end function

    ! Closing again does nothing, and any other call is then an error.
    integer function ckpt_close(context) result(status)
        type(ckpt_context), intent(inout) :: context
        status = pass(c_close(context%handle))
        context = ckpt_context()
    end function

    function ckpt_last_error() result(message)
        character(:), allocatable :: message
        character(kind=c_char), pointer :: letters(:)
        type(c_ptr) :: text
        integer(c_size_t) :: length
        text = c_last_error(length)
        call c_f_pointer(text, letters, [length])
        allocate (character(length) :: message)
        message = transfer(letters, message)
    end function

    pure type(ckpt_scope) function slice_int32(global_shape, start) result(slice)
        integer(int32), intent(in) :: global_shape(:), start(:)
        slice = slice_int64(int(global_shape, int64), int(start, int64))
    end function

    ! It is ckpt_protect that reports numbers that do not fit.
    pure type(ckpt_scope) function slice_int64(global_shape, start) result(slice)
        integer(int64), intent(in) :: global_shape(:), start(:)
        slice = ckpt_scope(scope_slice, size(global_shape, kind=c_int), size(start, kind=c_int))
        if (size(global_shape) <= max_dims) slice%global_shape(:size(global_shape)) = global_shape
        if (size(start) <= max_dims) slice%start(:size(start)) = start
    end function

    include "protect.inc"

    integer function protect(context, name, data, bits, type, scope, is_complex) result(status)
        type(ckpt_context), intent(inout) :: context
        character(*), intent(in) :: name
        type(*), target :: data(..)
        integer(c_size_t), intent(in) :: bits
        integer(c_int), intent(in) :: type
        type(ckpt_scope), intent(in), optional :: scope
        logical, intent(in) :: is_complex
        type(ckpt_scope) :: chosen
        chosen = CKPT_OWN
        if (present(scope)) chosen = scope
        status = c_protect(context, c_string(name), data, type, logical(is_complex, c_bool), &
                           logical(ckpt_fortran_is_part(data, bits/8) /= 0, c_bool), chosen)
    end function

    pure function c_string(text)
        character(*), intent(in), optional :: text
        character(kind=c_char), allocatable :: c_string(:)
        c_string = [c_null_char]
        if (present(text)) c_string = transfer(trim(text)//c_null_char, c_string)
    end function

end module
