import pathlib
import types
import unittest

from case import Case

import ckpt


class Bytes(Case):
    def test_they_are_made_only_at_a_save_and_may_change_length(self):
        pending, loaded = [b"a\0b", bytearray(), memoryview(b"longer")], []
        context = self.open(every="never")
        context.protect_bytes("x", pending.pop, loaded.append)
        while pending:
            context.step()
            context.save()
            context.restore()
        self.assertEqual(loaded, [b"longer", b"", b"a\0b"])

    def test_what_a_callback_raises_comes_out_as_itself(self):
        error = SystemExit("mine")

        def fail(*_):
            raise error

        context = self.open()
        context.protect_bytes("x", bytes, fail)
        context.save()
        context.protect_bytes("x", fail, fail)
        for call in (context.save, context.restore):
            with self.assertRaises(SystemExit) as caught:
                call()
            self.assertIs(caught.exception, error)
        with self.fails(ckpt.InvalidError, "would replace good checkpoints"):
            context.save()

    def test_a_callback_must_give_bytes_and_leave_the_context_alone(self):
        context = self.open()
        for save, kind, message in ((lambda: 5, TypeError, "bytes-like"), (context.close, ckpt.InvalidError, "middle")):
            context.protect_bytes("x", save, print)
            with self.fails(kind, message):
                context.save()
        self.assertIsNone(context.stored_shape("x"))


class Pickles(Case):
    def test_a_dict_or_an_object_is_restored_in_place(self):
        state, model = {"step": 1, "seen": {2}}, types.SimpleNamespace(weights=[0.5])
        context = self.open()
        context.protect_pickled("state", state)
        context.protect_pickled("model", vars(model), shared=True)
        context.save()
        state.update(step=9, extra=None)
        model.weights = None
        context.restore()
        self.assertEqual((state, model.weights), ({"step": 1, "seen": {2}}, [0.5]))
        with self.fails(TypeError, "in a dict"):
            context.protect_pickled("step", 1)


class Paths(Case):
    def test_a_file_comes_back(self):
        notes = pathlib.Path("notes.txt")
        notes.write_text("kept")
        context = self.open()
        context.protect_path("notes", notes)
        context.save()
        notes.unlink()
        context.restore()
        self.assertEqual(notes.read_text(), "kept")


unittest.main()
