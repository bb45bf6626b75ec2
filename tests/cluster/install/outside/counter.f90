! counter.c in Fortran.
program counter
    use, intrinsic :: iso_c_binding, only: c_int
    use ckpt
    implicit none

    interface
        integer(c_int) function raise(number) bind(c)
            import
            integer(c_int), value :: number
        end function
    end interface

    integer, parameter :: sigkill = 9
    type(ckpt_context) :: context
    integer, target :: step = 0, total = 0
    integer :: first

    call check(ckpt_open(context))
    call check(ckpt_protect(context, "step", step))
    call check(ckpt_protect(context, "sum", total))
    call check(ckpt_restore(context))
    first = step
    do while (step < 10)
        step = step + 1
        total = total + step
        if (step /= 5) cycle
        call check(ckpt_save(context))
        call check(ckpt_wait(context))
        call check(raise(sigkill))
    end do
    call check(ckpt_close(context))
    print "(a, i0, a, i0)", "resumed at ", first, ", sum ", total

contains

    subroutine check(status)
        integer, intent(in) :: status
        if (status < 0) error stop ckpt_last_error()
    end subroutine

end program
