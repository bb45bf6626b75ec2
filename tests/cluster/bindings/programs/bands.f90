! Usage: bands_fortran write|read. bands.py under MPI, with the indices the other way round.
program bands
    use mpi_f08
    use checks
    implicit none

    type(ckpt_context) :: context
    double precision, allocatable, target :: band(:, :), expected(:, :)
    integer, target :: step = 0
    integer :: rank, ranks, columns, i

    call MPI_Init()
    call ok(ckpt_mpi_open(context, MPI_COMM_WORLD%mpi_val, "job=bands"))
    call ok(ckpt_get_rank(context, rank, ranks))
    columns = 6/ranks
    allocate (band(0:5, 0:columns + 1), expected(0:5, 0:columns + 1), source=0d0)
    expected(1:4, 1:columns) = reshape([(4*rank*columns + i, i=0, 4*columns - 1)], [4, columns])
    call ok(ckpt_protect(context, "field", band(1:4, 1:columns), ckpt_slice([4, 6], [1, rank*columns + 1])))
    call ok(ckpt_protect(context, "step", step, CKPT_SHARED))

    if (argument(1) == "write") then
        band(:, :) = expected
        if (rank == 0) step = 7
        call ok(ckpt_save(context))
        if (rank == 0) print "(a, i0)", "written by ", ranks
    else
        call ok(ckpt_restore(context))
        call check(all(band == expected) .and. step == 7, "the band")
        if (rank == 0) print "(a, i0)", "read by ", ranks
    end if
    call ok(ckpt_close(context))
    call MPI_Finalize()
end program
