! Runs the scenario that its argument names.
program api
    use, intrinsic :: iso_fortran_env
    use checks
    implicit none

    type(ckpt_context) :: context

    call ok(ckpt_open(context))
    select case (argument(1))
    case ("types")
        call types()
    case ("sections")
        call sections()
    case ("shapes")
        call shapes()
    case ("file")
        call file()
    case ("errors")
        call errors()
    case default
        error stop "no such scenario"
    end select
    call ok(ckpt_close(context))
    print "(a)", "done"

contains

    subroutine save()
        call ok(ckpt_save(context))
        call ok(ckpt_wait(context))
    end subroutine

    subroutine types()
        integer(int8), target :: i1(2)
        integer(int16), target :: i2(2, 2)
        integer(int32), target :: i4(2, 1, 2, 1, 2, 1, 2, 1, 2)
        integer(int64), target :: i8
        real(real32), target :: r4(2, 2, 2)
        real(real64), pointer :: r8(:)
        real(real64), allocatable, target :: empty(:, :)
        logical, target :: l4(3)
        logical(int16), target :: l2
        logical(int64), target :: l8
        character(5), target :: word

        allocate (r8(-1:1), empty(0, 3))
        call ok(ckpt_protect(context, "i1", i1))
        call ok(ckpt_protect(context, "i2", i2))
        call ok(ckpt_protect(context, "i4", i4))
        call ok(ckpt_protect(context, "i8", i8))
        call ok(ckpt_protect(context, "r4", r4))
        call ok(ckpt_protect(context, "r8", r8))
        call ok(ckpt_protect(context, "empty", empty))
        call ok(ckpt_protect(context, "l2", l2))
        call ok(ckpt_protect(context, "l4", l4))
        call ok(ckpt_protect(context, "l8", l8))
        call ok(ckpt_protect(context, "word", word))
        i1 = -1; i2 = -2; i4 = -4; i8 = -8; r4 = 0.1; r8 = 0.1d0; l2 = .true.; l4 = .true.; l8 = .true.; word = "hello"
        call save()
        i1 = 0; i2 = 0; i4 = 0; i8 = 0; r4 = 0; r8 = 0; l2 = .false.; l4 = .false.; l8 = .false.; word = ""
        call ok(ckpt_restore(context))
        call check(all(i1 == -1) .and. all(i2 == -2) .and. all(i4 == -4) .and. i8 == -8, "integers")
        call check(all(r4 == 0.1) .and. all(r8 == 0.1d0), "reals")
        call check(logical(l2 .and. all(l4) .and. l8, kind(.true.)) .and. word == "hello", "logicals and strings")
        call ok(ckpt_unprotect(context, "r8"))
        deallocate (r8)
    end subroutine

    subroutine sections()
        type :: model
            integer :: id
            integer, allocatable :: cells(:)
        end type
        integer, target :: a(4, 6)
        integer :: before(4, 6), expected(4, 6), i
        character(2), target :: words(3)
        type(model), target :: m

        m = model(1, [2, 3])
        call ok(ckpt_protect(context, "row", a(1, :)))
        call ok(ckpt_protect(context, "backwards", a(4:2:-2, 2:5:3)))
        call ok(ckpt_protect(context, "one", a(3, 3)))
        call protect_dummy(a(2:3, 6:6))
        call ok(ckpt_protect(context, "words", words(1:3:2)))
        call ok(ckpt_protect(context, "id", m%id))
        call ok(ckpt_protect(context, "cells", m%cells))
        before = reshape([(i, i=1, 24)], [4, 6])
        a = before
        words = ["aa", "bb", "cc"]
        call save()

        a = 0; words = "--"; m%id = 0; m%cells(:) = 0
        call ok(ckpt_restore(context))
        expected = 0
        expected(1, :) = before(1, :)
        expected(4:2:-2, 2:5:3) = before(4:2:-2, 2:5:3)
        expected(3, 3) = before(3, 3)
        expected(2:3, 6) = before(2:3, 6)
        call check(all(a == expected), "the sections, and nothing between them")
        call check(all(words == ["aa", "--", "cc"]), "strings")
        call check(m%id == 1 .and. all(m%cells == [2, 3]), "components")
    end subroutine

    subroutine protect_dummy(dummy)
        integer, target :: dummy(:, :)
        call ok(ckpt_protect(context, "dummy", dummy))
    end subroutine

    subroutine shapes()
        real, target :: a(2, 3), other(3, 2)
        integer(int64), allocatable :: stored(:)
        integer(int64) :: count
        integer :: ranks

        call check(ckpt_stored_shape(context, "a", stored) == CKPT_FRESH, "fresh")
        call check(size(stored) == 0, "no shape")
        call check(ckpt_restore(context) == CKPT_FRESH, "fresh")
        a = 0
        call ok(ckpt_protect(context, "a   ", a))
        call ok(ckpt_protect(context, "slice", a, ckpt_slice([2_int64**32, 9_int64], [2_int64**31, 7_int64])))
        call save()
        call ok(ckpt_stored_shape(context, "a", stored))
        call check(all(stored == [2, 3]), "the shape")
        call ok(ckpt_stored_shape(context, "slice", stored))
        call check(all(stored == [2_int64**32, 9_int64]), "the global shape")
        call ok(ckpt_stored_count(context, "a", count))
        call check(count == 6, "the count")
        call ok(ckpt_get_rank(context, size=ranks))
        call check(ranks == 1, "the number of ranks")
        call ok(ckpt_protect(context, "a", other))
        call fails(ckpt_restore(context), CKPT_ERROR_MISMATCH, "'a'")
    end subroutine

    subroutine file()
        integer :: unit, number
        open (newunit=unit, file="notes.txt")
        write (unit, *) 42
        flush (unit)
        call ok(ckpt_protect_path(context, "notes", "notes.txt   "))
        call save()
        close (unit, status="delete")
        call ok(ckpt_restore(context))
        open (newunit=unit, file="notes.txt", status="old")
        read (unit, *) number
        call check(number == 42, "the file")
    end subroutine

    subroutine errors()
        type :: body
            real :: mass, speed
        end type
        type(body), target :: bodies(4)
        complex, target :: z(4)
        real, target :: a(2, 3), deep(3, 1, 1, 1, 1, 1, 1, 1, 2)
        real, allocatable, target :: unallocated(:)
        real, pointer :: speeds(:)
        character(4), target :: words(2)
        type(ckpt_context) :: other

        speeds => bodies%speed
        call fails(ckpt_save_memory(context), CKPT_ERROR_INVALID, "needs the option memory")
        call fails(ckpt_protect(context, "a", bodies%speed), CKPT_ERROR_INVALID, "a part of each element")
        call fails(ckpt_protect(context, "a", speeds(2:)), CKPT_ERROR_INVALID, "a part of each element")
        call fails(ckpt_protect(context, "a", z%im), CKPT_ERROR_INVALID, "a part of each element")
        call fails(ckpt_protect(context, "a", words(:)(2:3)), CKPT_ERROR_INVALID, "a part of each element")
        call fails(ckpt_protect(context, "a", unallocated), CKPT_ERROR_INVALID, "region 'a': it is not allocated")
        call fails(ckpt_protect(context, "a", deep(1:2, :, :, :, :, :, :, :, :)), CKPT_ERROR_INVALID, "contiguous")
        call fails(ckpt_protect(context, "a", a, ckpt_slice([9], [1])), CKPT_ERROR_INVALID, "for each dimension")
        call fails(ckpt_protect(context, "a", a, ckpt_slice([2, 3], [0, 0])), CKPT_ERROR_INVALID, "counts from 1")
        call fails(ckpt_protect(context, "a", a, ckpt_slice([2, 3], [1, 2])), CKPT_ERROR_INVALID, "does not fit")
        call fails(ckpt_unprotect(context, "a"), CKPT_ERROR_NOT_FOUND, "no region 'a'")
        call fails(ckpt_open(other, "colour=red"), CKPT_ERROR_INVALID, "no such setting")
        call fails(ckpt_protect(other, "z", z), CKPT_ERROR_INVALID, "no such setting")
        call ok(ckpt_close(context))
        call fails(ckpt_step(context), CKPT_ERROR_INVALID, "the context is NULL")
    end subroutine

end program
