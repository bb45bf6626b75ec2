! The procedures behind the generic ckpt_protect, one for each type.
!
! `data` is a pointer so that the compiler passes the variable itself, never a copy, and refuses one that is not a
! target. It is asynchronous so that gfortran also refuses a vector subscript.

integer function protect_int8(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    integer(int8), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int8, scope, is_complex=.false.)
end function

integer function protect_int16(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    integer(int16), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int16, scope, is_complex=.false.)
end function

integer function protect_int32(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    integer(int32), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int32, scope, is_complex=.false.)
end function

integer function protect_int64(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    integer(int64), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int64, scope, is_complex=.false.)
end function

integer function protect_real32(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    real(real32), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_float32, scope, is_complex=.false.)
end function

integer function protect_real64(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    real(real64), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_float64, scope, is_complex=.false.)
end function

integer function protect_complex32(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    complex(real32), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_float32, scope, is_complex=.true.)
end function

integer function protect_complex64(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    complex(real64), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_float64, scope, is_complex=.true.)
end function

integer function protect_logical8(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    logical(int8), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_uint8, scope, is_complex=.false.)
end function

integer function protect_logical16(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    logical(int16), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int16, scope, is_complex=.false.)
end function

integer function protect_logical32(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    logical(int32), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int32, scope, is_complex=.false.)
end function

integer function protect_logical64(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    logical(int64), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_int64, scope, is_complex=.false.)
end function

integer function protect_character(context, name, data, scope) result(status)
    type(ckpt_context), intent(inout) :: context
    character(*), intent(in) :: name
    character(*), pointer, intent(in), asynchronous :: data(..)
    type(ckpt_scope), intent(in), optional :: scope
    status = protect(context, name, data, storage_size(data, c_size_t), type_bytes, scope, is_complex=.false.)
end function
