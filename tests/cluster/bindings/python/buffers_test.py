import array
import ctypes
import gc
import mmap
import subprocess
import time
import unittest
import weakref

import numpy
from case import Case
from numpy.testing import assert_array_equal

import ckpt


class Arrays(Case):
    def test_every_kind_of_array_comes_back(self):
        inner = numpy.dtype([("z", "c8"), ("ok", "?")], align=True)
        record = numpy.dtype([("id", "i2"), ("at", "f8", (2, 3)), ("name", "U3"), ("inner", inner, 2)], align=True)
        kinds = "? i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8 c8 c16 S3 U2 M8[s] m8[ns]".split() + [record]
        saved = {f"type {i}": numpy.arange(1, 7).reshape(2, 3).astype(kind) for i, kind in enumerate(kinds)}
        saved.update(scalar=numpy.array(2.5), word=numpy.array("hi"), empty=numpy.zeros((0, 3)),
                     deep=numpy.arange(1024).reshape((2,) * 10), fortran=numpy.arange(24).reshape(2, 3, 4).T)
        restored = {name: numpy.zeros(data.shape, data.dtype) for name, data in saved.items()}
        context = self.open()
        for arrays, call in ((saved, context.save), (restored, context.restore)):
            for name, data in arrays.items():
                context.protect(name, data)
            self.assertTrue(call())
        for name in saved:
            assert_array_equal(restored[name], saved[name], name)

    def test_views_are_filled_in_place_and_nothing_around_them(self):
        grid, records = numpy.zeros((4, 6), int), numpy.zeros(3, "i1,f8,i2")
        context = self.open()
        context.protect("backwards", grid[::-2, None, 1::3])
        context.protect("field", records["f1"])
        grid[...], records[...] = numpy.arange(24).reshape(4, 6), 1
        context.save()
        expected = numpy.full_like(grid, -1)
        expected[1::2, 1::3] = grid[1::2, 1::3]
        grid[...], records[...] = -1, 2
        context.restore()
        assert_array_equal(grid, expected)
        self.assertEqual(records.tolist(), [(2, 1.0, 2)] * 3)

    def test_fields_are_matched_by_name(self):
        old, new = numpy.array([(1, 2.5)], [("a", "i1"), ("b", "f8")]), numpy.zeros(1, [("b", "f8"), ("a", "i1")])
        context = self.open()
        context.protect("records", old)
        context.save()
        context.protect("records", new)
        context.restore()
        self.assertEqual(new.tolist(), [(2.5, 1)])

    def test_another_type_unit_or_shape_is_a_mismatch(self):
        times = numpy.zeros((2, 3), "M8[s]")
        context = self.open()
        self.assertIsNone(context.stored_shape("times"))
        self.assertFalse(context.restore())
        context.protect("times", times)
        context.save()
        self.assertEqual(context.stored_shape("times"), (2, 3))
        for other in (times.astype("M8[ms]"), times.astype(float), times.T):
            context.protect("times", other)
            with self.fails(ckpt.MismatchError, "'times'"):
                context.restore()

    def test_slices_are_checked(self):
        words = numpy.array([["ab", "c"]])
        context = self.open()
        for shape, start, message in (((4,), (0,), "each dimension"), ((4, 4), (-1, 0), "from 0"),
                                      ((4, 4), (0, 3), "do not fit")):
            with self.fails(ckpt.InvalidError, message):
                context.protect_slice("words", words, global_shape=shape, start=start)
        context.protect_slice("words", words, global_shape=numpy.array([4, 5]), start=(3, 3))
        context.save()
        self.assertEqual(context.stored_shape("words"), (4, 5, 2))


class OtherBuffers(Case):
    def test_they_come_back(self):
        raw, mapped, numbers = bytearray(b"abcdef"), mmap.mmap(-1, 3), array.array("d", [1.5, 2.5])
        count, nothing = ctypes.c_int64(7), bytearray()
        mapped[:] = b"xyz"
        context = self.open()
        for name, data in dict(raw=memoryview(raw)[::-2], map=mapped, numbers=numbers, count=count, no=nothing).items():
            context.protect(name, data)
        context.save()
        raw[:], mapped[:], numbers[1], count.value = b"------", b"---", 0, 0
        context.restore()
        self.assertEqual((raw, mapped[:], numbers.tolist(), count.value), (b"-b-d-f", b"xyz", [1.5, 2.5], 7))


class Refusals(Case):
    def test_what_cannot_be_restored_in_place(self):
        context = self.open()
        plain = numpy.zeros(4)
        for data, kind, message in (
            (b"bytes", ckpt.InvalidError, "read-only"),
            (numpy.frombuffer(b"12345678"), ckpt.InvalidError, "read-only"),
            (numpy.array([None]), ckpt.InvalidError, "Python objects"),
            (numpy.zeros(1, "i4,O"), ckpt.InvalidError, "Python objects"),
            (plain.astype(plain.dtype.newbyteorder()), ckpt.InvalidError, "machine's order"),
            (memoryview(plain.astype(plain.dtype.newbyteorder())), ckpt.InvalidError, "machine's order"),
            (numpy.zeros(1, "<i4,>i4"), ckpt.InvalidError, "machine's order"),
            (numpy.zeros(1, numpy.longdouble), ckpt.InvalidError, "other machines"),
            (numpy.lib.stride_tricks.as_strided(plain, (9, 4), (0, 8)), ckpt.InvalidError, "overlap"),
            (numpy.zeros((2,) * 9).T, ckpt.InvalidError, "contiguous"),
            (numpy.ma.array(plain), ckpt.InvalidError, "mask"),
            (plain[0], TypeError, "cannot change in place"),
            (3, TypeError, "cannot change in place"),
            ([1.0], TypeError, "not a buffer"),
        ):
            with self.subTest(message), self.fails(kind, f"region 'x': .*{message}"):
                context.protect("x", data)

    @unittest.skipUnless(ckpt._buffers.ARGUMENT_REFERENCES, "this interpreter hides temporaries")
    def test_a_temporary_copy(self):
        context = self.open()
        grid = numpy.zeros((3, 3))
        for copy in (grid.copy, lambda: grid[[0, 2]], lambda: grid.T.reshape(-1), lambda: bytearray(3)):
            with self.fails(ckpt.InvalidError, "temporary copy"):
                context.protect("x", copy())
        with self.fails(ckpt.InvalidError, "temporary copy"):
            context.protect_slice("x", grid + 1, global_shape=(3, 3), start=(0, 0))


class Lifetimes(Case):
    def test_memory_cannot_move_until_it_is_unprotected(self):
        context = self.open()
        raw, numbers, grid, mapped = bytearray(8), array.array("i", [1]), numpy.zeros(4), mmap.mmap(-1, 8)
        for view, move in ((lambda: raw, raw.clear), (lambda: numbers, numbers.pop),
                           (lambda: grid[1:], lambda: grid.resize(99, refcheck=False)),
                           (lambda: numpy.ndarray(1, buffer=mapped), mapped.close)):
            context.protect("x", view())
            self.assertRaises((BufferError, ValueError), move)
            context.unprotect("x")
            move()

    def test_numpy_loads_what_inspect_writes_whatever_the_fields_are_called(self):
        bodies = numpy.array([(1, 0.5), (2, 1.5)], dtype=[("it's", "i4"), ("\u00e9nergie", "f8")])
        with self.open(job="bodies") as context:
            context.protect("bodies", bodies)
            context.save()
        subprocess.run(["ckpt", "inspect", "bodies", "--region", "bodies", "--to", "bodies.npy"], check=True)
        loaded = numpy.load("bodies.npy")
        self.assertEqual(loaded.dtype.names, bodies.dtype.names)
        assert_array_equal(loaded, bodies)

    def test_an_array_that_the_program_drops_is_kept_with_a_warning(self):
        context = self.open()
        grid = numpy.ones(4)
        context.protect("grid", grid[1:])
        context.step()
        first = weakref.ref(grid)
        grid = grid + 1
        gc.collect()
        for call in (context.step, context.save, context.restore):
            with self.assertWarnsRegex(ckpt.StaleRegionWarning, "'grid'"):
                call()
        self.assertIsNotNone(first())
        context.close()
        self.assertIsNone(first())

    def test_an_array_that_is_dropped_late_in_a_run_gets_its_warning_too(self):
        context = self.open()
        grid = numpy.ones(4)
        context.protect("grid", grid)
        for _ in range(600):
            context.step()
        del grid
        time.sleep(1)
        with self.assertWarnsRegex(ckpt.StaleRegionWarning, "'grid'"):
            context.step()


unittest.main()
