import contextlib
import copy
import datetime
import os
import pathlib
import signal
import subprocess
import sys
import threading
import unittest

from case import Case

import ckpt


def run(*arguments):
    return subprocess.run(arguments, check=True, capture_output=True, text=True, timeout=60).stdout


@contextlib.contextmanager
def while_it_waits(context, action):
    """Starts a save that cannot end until `action` has run, on a thread that can run only while this one blocks."""
    node = int(pathlib.Path("cluster/node-0/pid").read_text())
    go = threading.Event()

    def other_thread():
        go.wait()
        try:
            action()
        finally:
            os.kill(node, signal.SIGCONT)

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    thread = threading.Thread(target=other_thread)
    thread.start()
    os.kill(node, signal.SIGSTOP)
    context.save()
    go.set()
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
        thread.join()


class Options(Case):
    def test_values_are_quoted(self):
        for job in ("a every=wrong", "it's so", 'a "b"', "a'b\"c", "naïve"):
            with self.open(job=job) as context:
                context.save()
            self.assertNotEqual(run("ckpt", "ls", "--json", job).strip(), "[]")

    def test_values_may_be_pythons_own(self):
        with self.open(every=datetime.timedelta(hours=1), patience=7.5, compress=True, signal=signal.SIGUSR1,
                       key_file=pathlib.Path("none"), scheme=None) as context:
            self.assertEqual((context.rank, context.size), (0, 1))
            self.assertTrue(context.step())
            signal.raise_signal(signal.SIGUSR1)
            self.assertFalse(context.step())

    def test_bad_ones_are_refused(self):
        for options, kind, message in (
            ({"colour": "red"}, ckpt.InvalidError, "no such setting"),
            ({"job=a every": "1s"}, ckpt.InvalidError, "not the name"),
            ({"job": "a' b\""}, ckpt.InvalidError, "both kinds of quotes"),
            ({"job": "a\0b"}, ckpt.InvalidError, "NUL"),
            ({"job": ["a"]}, TypeError, "list"),
            ({"comm": 0}, TypeError, "mpi4py"),
        ):
            with self.fails(kind, message):
                self.open(**options)


class Failures(Case):
    def test_each_status_has_its_exception(self):
        run("ckpt", "keygen", "key")
        data = bytearray(1)
        with self.open(key_file="key") as context:
            with self.fails(ckpt.NotFoundError, "no region 'x'") as caught:
                context.unprotect("x")
            self.assertEqual(caught.exception.status, -3)
            self.assertRaises(ckpt.ConflictError, self.open)
            context.protect("x", data)
            context.save()
        with self.assertRaises(ckpt.DeniedError):
            self.open().restore()

    def test_leaving_the_block_reports_a_failed_save_but_masks_no_exception(self):
        data = bytearray(b"x")

        def fail_to_save(then):
            with self.open(scheme="replica:3") as context:
                self.context = context
                context.protect("x", data)
                context.save()
                then()

        self.assertRaises(ckpt.UnavailableError, fail_to_save, lambda: None)
        self.assertRaises(ZeroDivisionError, fail_to_save, lambda: 1 / 0)
        self.assertTrue(self.context.closed)


class Misuse(Case):
    def test_after_close(self):
        context, data = self.open(), bytearray(1)
        context.close()
        for call in (context.step, context.wait, context.restore, lambda: context.protect("x", data)):
            with self.fails(ckpt.InvalidError, "closed"):
                call()
        self.assertRaises(TypeError, copy.copy, context)

    def test_in_a_forked_child(self):
        script = """if True:
            import ckpt, os, sys
            with ckpt.Context(job="forked") as context:
                context.save()
                if os.fork() == 0:
                    for call in (context.step, context.close, ckpt.Context):
                        try:
                            call()
                        except ckpt.InvalidError as error:
                            print("forked child" in str(error))
                    sys.exit(3)
                print(os.waitstatus_to_exitcode(os.wait()[1]))
                context.save()
        """
        self.assertEqual(run(sys.executable, "-c", script).split(), ["True", "True", "True", "3"])


class Waiting(Case):
    def setUp(self):
        self.context, self.loaded = self.open(), []
        self.context.protect_bytes("x", lambda: os.urandom(8), self.loaded.append)

    def test_other_threads_run_but_cannot_use_the_context(self):
        errors = []

        def intrude():
            for call in (self.context.step, self.context.close):
                try:
                    call()
                except ckpt.InvalidError as error:
                    errors.append("two threads" in str(error))

        with while_it_waits(self.context, intrude):
            self.context.wait()
            self.assertEqual(errors, [True, True])

    def test_saving_to_memory_needs_its_option(self):
        with self.assertRaisesRegex(ckpt.InvalidError, "needs the option memory"):
            self.context.save_memory()

    def test_an_interrupt_is_neither_lost_nor_saved_as_an_empty_region(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        with while_it_waits(self.context, lambda: signal.raise_signal(signal.SIGINT)):
            with self.assertRaises(KeyboardInterrupt):
                self.context.save()
        self.context.restore()
        self.assertEqual(len(self.loaded[0]), 8)


unittest.main()
