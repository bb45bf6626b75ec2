"""What the tests share. python_test.cpp runs each file in a folder that has a cluster."""

import unittest

import ckpt


class Case(unittest.TestCase):
    def open(self, **options):
        """A context for a job named after the test."""
        context = ckpt.Context(**{"job": self.id(), **options})
        self.addCleanup(context.close)
        return context

    def fails(self, kind, message):
        return self.assertRaisesRegex(kind, message)
