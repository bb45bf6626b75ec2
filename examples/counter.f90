! counter.c in Fortran: each resumes from the other's checkpoints. Usage: counter_fortran [STEPS]
program counter
    use, intrinsic :: iso_c_binding, only: c_int
    use, intrinsic :: iso_fortran_env, only: error_unit, int64, output_unit
    use ckpt
    implicit none

    interface
        integer(c_int) function usleep(microseconds) bind(c)
            import
            integer(c_int), value :: microseconds
        end function
    end interface

    type(ckpt_context) :: context
    integer(int64), target :: step = 0, total = 0  ! whatever is protected must be a target
    integer(int64) :: steps = 100
    character(20) :: argument
    integer :: status

    if (command_argument_count() > 0) then
        call get_command_argument(1, argument)
        read (argument, *) steps
    end if

    call check(ckpt_open(context))
    call check(ckpt_protect(context, "step", step))
    call check(ckpt_protect(context, "sum", total))
    status = ckpt_restore(context)
    call check(status)
    if (status == CKPT_OK) print "(a, i0)", "resumed at step ", step
    flush (output_unit)

    do while (step < steps)
        status = usleep(50000)  ! stands for real work
        step = step + 1
        total = total + step
        status = ckpt_step(context)
        call check(status)
        if (status == CKPT_STOP) exit
    end do

    call check(ckpt_close(context))
    print "(a, i0, a, i0)", "sum of 1 to ", step, " is ", total
    if (step < steps) stop 75, quiet=.true.  ! 75 is EX_TEMPFAIL: saved, but not finished

contains

    subroutine check(status)
        integer, intent(in) :: status
        if (status >= 0) return
        write (error_unit, "(2a)") "counter: ", ckpt_last_error()
        stop 1, quiet=.true.
    end subroutine

end program
