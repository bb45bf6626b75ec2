! Usage: shapes_fortran write|read OPTIONS. The regions and values of shapes.c.
program shapes
    use, intrinsic :: iso_c_binding
    use checks
    implicit none

    type(ckpt_context) :: context
    real(c_double), target :: grid(3, 2) = 0
    integer(c_int32_t), target :: box(2, 2) = 0
    complex(c_double), target :: waves(2) = 0
    complex(c_float), target :: wave = 0
    logical(c_bool), target :: flags(2) = .false.
    character(3), target :: names(2) = ""

    call ok(ckpt_open(context, argument(2)))
    call ok(ckpt_protect(context, "grid", grid, CKPT_SHARED))
    call ok(ckpt_protect(context, "box", box, ckpt_slice(global_shape=[5, 3], start=[3, 2])))
    call ok(ckpt_protect(context, "waves", waves))
    call ok(ckpt_protect(context, "wave", wave))
    call ok(ckpt_protect(context, "flags", flags))
    call ok(ckpt_protect(context, "names", names))

    if (argument(1) == "write") then
        grid(:, 1) = [0, 1, 2]
        grid(:, 2) = [10, 11, 12]
        box = reshape([5, 6, 7, 8], [2, 2])
        waves = [(1, 2), (3, 4)]
        wave = (5, 6)
        flags(1) = .true.
        names = ["one", "two"]
        call ok(ckpt_save(context))
        print "(a)", "written"
    else
        call ok(ckpt_restore(context))
        call check(all(grid(:, 1) == [0, 1, 2]) .and. all(grid(:, 2) == [10, 11, 12]), "grid")
        call check(all([box] == [5, 6, 7, 8]), "box")
        call check(all(waves == [(1, 2), (3, 4)]) .and. wave == (5, 6), "waves")
        call check(logical(flags(1) .and. .not. flags(2)), "flags")
        call check(all(names == ["one", "two"]), "names")
        print "(a)", "read"
    end if
    call ok(ckpt_close(context))
end program
