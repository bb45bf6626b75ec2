# What the EM stores about a job.
@0xe36f2396ec5562f8;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Jobs = import "jobs.capnp";

enum Cause {
  # Why an attempt ends. One fault often shows as several; em/recovery.cpp says which prevails.

  none @0;
  link @1;     # A rank asked for a restart: to move, or because it cannot reach a peer or its checkpoint.
  program @2;  # A rank exited with an error, or crashed.
  killed @3;   # A rank was killed or suspended from outside.
  machine @4;
  aborted @5;  # bsp_abort, or misuse.
  stopped @6;
  cancelled @7;
}

struct Ending {
  cause @0 :Cause;
  text @1 :Text;
  exitStatus @2 :Int32;
}

struct RankRecord {
  node @0 :Text;  # Empty under a launcher.
  boot @1 :Data $cpp("BootId");
  ended @2 :Bool;
}

struct MemoryUse {
  nodes @0 :List(Text);  # Each rank's node in the last attempt that had a memory level.
  epoch @1 :UInt32;  # Counts the times that the checkpoints in memory have been given up.
  restoredAttempt @2 :UInt64;  # See UsesMemory.
  triedAlone @3 :Bool;  # An attempt has looked in memory while the disks were out of reach.
}

struct JobRecord {
  format @0 :UInt16;
  spec @1 :Jobs.JobSpec;
  owner @2 :Text;
  run @3 :Data $cpp("RunId");
  detached @4 :Bool;
  submittedUnixMs @5 :Int64;
  firstCursor @6 :UInt64;   # Where this run's output starts.
  firstVersion @7 :UInt64;  # Checkpoints below it belong to a finished job of the same name.

  state @8 :Jobs.JobState;
  reason @9 :Text;
  ending @10 :Ending;  # Of the latest attempt.
  restarts @11 :UInt32;
  programFailures @12 :UInt32;
  barrenAttempts @13 :UInt32;    # Attempts in a row that were killed before they had made a checkpoint.
  suspectNodes @14 :List(Text);  # Nodes on which ranks have died, which are therefore used last.

  attempt @15 :UInt64;
  credential @16 :Data $cpp("SecretKey");
  restoreVersion @17 :UInt64;
  lastVersionAtStart @18 :UInt64;
  ranks @19 :List(RankRecord);
  addresses @20 :List(Text);  # By rank, once all have joined.
  signal @21 :Text;  # See SignalJob.
  savedToStop @22 :Bool;
  memory @23 :MemoryUse;
}
