# What the ranks of a context tell each other, so that they all decide alike. See libckpt/team/team.h.
@0xe3a95c71b84d20f6;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");

struct TeamGreeting {
  # From every rank, in the first exchange. A rank of release 0.1.0 sends nothing in its place.

  protocol @0 :UInt16;
}

struct DiskCadence {
  # Rank 0's option `every`, which holds for all.

  automatic @0 :Bool;
  nanoseconds @1 :Int64;
}

struct MemoryCadence {
  # Rank 0's option `memory_every`, if it has turned the memory level on. One of the two is set.

  nanoseconds @0 :Int64;
  steps @1 :UInt64;
}

struct ChosenVersion {
  # The version that rank 0 has picked for all to restore.

  version @0 :UInt64;  # 0 when there is none.
}

struct RestoreIntent {
  # From every rank, at the start of a restore.

  hasPaths @0 :Bool;
  committedVersion @1 :UInt64;  # The newest that this rank has seen committed.
}

struct OutlinesWanted {
  # From a rank whose slices lie in other parts than its own, so that it needs to know what each part holds.
}

struct StepBallot {
  # From every rank, every so many steps, unless the votes travel with the program's own barriers.

  votes @0 :UInt32;   # The bits of libckpt/context/schedule.cpp.
  stride @1 :UInt32;  # How many steps this rank would take before the next ballot.
}

struct SaveIntent {
  # From every rank, once it has taken its snapshot.

  hasNewSlices @0 :Bool;
  shouldStop @1 :Bool;
  hasPaths @2 :Bool;
  reasonToMove @3 :Data;  # Set when the rank has to leave its node.
  sizeBytes @4 :UInt64;
}

struct PathsCopied {
  # From every rank, once it has added its protected paths to the snapshot.

  sizeBytes @0 :UInt64;  # Of the whole snapshot.
}

struct SaveOutcome {
  # From every rank, in ckpt_wait: what it has heard from the manager about the last save.

  version @0 :UInt64;    # 0 unless it was committed.
  errorCode @1 :UInt16;  # A base::Code.
  errorText @2 :Data;
}
