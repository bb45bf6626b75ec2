! What the Fortran test programs share.
module checks
    use ckpt
    implicit none

contains

    subroutine check(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        character(:), allocatable :: message
        if (holds) return
        message = what//"; the last error was: "//ckpt_last_error()
        error stop message
    end subroutine

    subroutine ok(status)
        integer, intent(in) :: status
        call check(status == CKPT_OK, "a call did not return CKPT_OK")
    end subroutine

    subroutine fails(status, wanted, message)
        integer, intent(in) :: status, wanted
        character(*), intent(in) :: message
        call check(status == wanted, "the wrong status for: "//message)
        call check(index(ckpt_last_error(), message) > 0, "no message of: "//message)
    end subroutine

    ! Padded with blanks, as Fortran's strings tend to be.
    character(80) function argument(number)
        integer, intent(in) :: number
        call get_command_argument(number, argument)
    end function

end module
