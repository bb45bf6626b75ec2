# Requests from the command line to the EM.
@0xe22de88794762ad7;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

struct Variable {
  name @0 :Data;
  value @1 :Data;
}

struct JobFiles {
  shipment @0 :Data;                      # The stored object that holds the program and the inputs, if there is one.
  programDigest @1 :Data $cpp("Digest");  # Empty for a program that every node is expected to have.
  folderInode @2 :UInt64;                 # Of the user's folder. 0 asks for a private one.
  hasInputs @3 :Bool;
  outputs @4 :List(Data);  # Paths or patterns.
  encrypted @5 :Bool;      # With the key that the job's environment names.
}

struct JobSpec {
  name @0 :Data;
  ranks @1 :UInt32;
  program @2 :Data;
  arguments @3 :List(Data);  # From argv[0] on.
  folder @4 :Data;
  environment @5 :List(Variable);
  retries @6 :UInt32;  # Restarts allowed after the program itself fails.
  files @7 :JobFiles;
  sweep @8 :Data;  # Set for a task of a sweep, which has no standard input.
  leastRanks @9 :UInt32;  # Unless 0, the job runs on as few as this when there are no more slots.
  launcher @10 :Text;  # Such as "mpirun". The job then takes no slots: its `ckpt run` is the agent, and runs this.
}

enum JobState {
  waiting @0;  # For nodes, or for a checkpoint to come within reach.
  running @1;
  stopping @2;  # The ranks of an attempt are being ended.
  finished @3;
  failed @4;
  stopped @5;  # By Ctrl-C, by a signal, or by a new run of the same name.
  cancelled @6;
}

struct JobSummary {
  name @0 :Data;
  state @1 :JobState;
  reason @2 :Text;  # Why it waits, or how it ended.
  ranks @3 :UInt32;
  nodes @4 :List(Text);  # By rank, while it runs.
  restarts @5 :UInt32;
  exitStatus @6 :Int32;
  command @7 :List(Data);
  submittedUnixMs @8 :Int64;
  sweep @9 :Data;
  attempt @10 :UInt64;
  outputs @11 :List(Data);
  logBytes @12 :UInt64;  # The cursor at the end of its output.
  launcher @13 :Text;
  owner @14 :Text;
}

struct SubmitJob {
  run @0 :Data $cpp("RunId");
  spec @1 :JobSpec;
  detached @2 :Bool;
  afresh @3 :Bool;  # Start afresh even if an unfinished job of this name has checkpoints.

  struct Reply {
    cursor @0 :UInt64;  # Where this run's output starts.
    knowsLaunchers @1 :Bool;  # False from a manager that ignores JobSpec.launcher.
  }
}

enum Stream {
  output @0;
  errors @1;
  events @2;  # What the EM did, and why.
}

struct OutputChunk {
  stream @0 :Stream;
  rank @1 :UInt32;
  bytes @2 :Data;
}

struct ReadOutput {
  job @0 :Data;
  cursor @1 :UInt64;
  wait @2 :Bool;                # Hold the reply a while if there is nothing new.
  run @3 :Data $cpp("RunId");  # Set by the `ckpt run` that started the job. Nothing it has yet to read is dropped.

  struct Reply {
    chunks @0 :List(OutputChunk);
    cursor @1 :UInt64;
    job @2 :JobSummary;
    trimmed @3 :Bool;  # Older output was dropped to bound the log.
    warning @4 :Data;  # Set while the job's output is held back, and says why.
  }
}

struct SendInput {
  # Rank 0's standard input, which the EM keeps so that it can replay it.

  job @0 :Data;
  run @1 :Data $cpp("RunId");
  offset @2 :UInt64;
  bytes @3 :Data;  # Empty at the end.

  struct Reply {}
}

struct StopJob {
  # Answered once no rank is left on any node that can be reached.

  job @0 :Data;
  run @1 :Data $cpp("RunId");  # Set on Ctrl-C, which stops that run only. Otherwise the job is cancelled.

  struct Reply {
    job @0 :JobSummary;
  }
}

struct SignalJob {
  # Sends every rank the signal on which it saves and stops.

  job @0 :Data;
  run @1 :Data $cpp("RunId");
  signal @2 :Text;  # By name, such as "USR1", since numbers differ between machines.

  struct Reply {}
}

struct LauncherPulse {
  # Sent every second by a `ckpt run` that runs a launcher.

  job @0 :Data;
  run @1 :Data $cpp("RunId");

  struct Reply {}
}

struct ListJobs {
  sweep @0 :Data;  # Empty for every job.

  struct Reply {
    jobs @0 :List(JobSummary);
  }
}

struct ForgetJob {
  # Deletes an ended job's run and log. Only clients of version 1 send it; see RemoveJob.

  job @0 :Data;

  struct Reply {
    existed @0 :Bool;
  }
}

struct RemoveJob {
  # Deletes an ended job's checkpoints, outputs and log, and those of every task of a sweep of that name.

  job @0 :Data;
  request @1 :Data $cpp("LeaseId");  # Random; a repeated request gets the first one's answer.

  struct Reply {
    removed @0 :UInt64;  # The number of checkpoints.
    hadLog @1 :Bool;     # There was a log, or outputs.
  }
}
