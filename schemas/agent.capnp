# Between a node's agent and the EM. Both sides state all they want or have, so a lost message costs nothing.
# For a job with a launcher, the agent is the user's `ckpt run`: its boot is the run, and rank 0 is the launcher.
@0xd14b34b5ff3c71e0;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Jobs = import "jobs.capnp";

struct RankKey {
  job @0 :Data;
  attempt @1 :UInt64;
  rank @2 :UInt32;
}

struct RankOrder {
  key @0 :RankKey;
  spec @1 :Jobs.JobSpec;
  node @2 :Text;
  restoreVersion @3 :UInt64;  # 0 is a fresh start.
  credential @4 :Data $cpp("SecretKey");
  stop @5 :Bool;  # End the rank, and report it as ended even if it never started.
  size @6 :UInt32;
  signal @7 :Text;  # To be sent to the rank, once.
  memory @8 :Text;  # The name of the job's folder for the memory level.
}

struct AwaitOrders {
  # Held until the orders differ from `revision`. The agent kills any rank that is not in the reply.

  boot @0 :Data $cpp("BootId");
  revision @1 :Data $cpp("Digest");

  struct Reply {
    revision @0 :Data $cpp("Digest");
    ranks @1 :List(RankOrder);
    keepMemory @2 :List(Text);  # The memory folders to keep. The agent frees any other.
  }
}

enum RankState {
  running @0;
  exited @1;      # By itself, or by a signal from elsewhere.
  stopped @2;     # By the agent, on the EM's order.
  notStarted @3;  # See `detail`.
  unfit @4;       # Killed by the agent for being suspended, or for using too much memory. See `detail`.
  evicted @5;     # Killed or turned away, because the node is wanted back. See `detail`.
}

struct RankReport {
  key @0 :RankKey;
  state @1 :RankState;  # An end is reported together with the last of the output.
  exitCode @2 :Int32;
  signal @3 :Int32;
  detail @4 :Text;
  firstChunk @5 :UInt64;  # The number of this rank's chunks that came before these.
  chunks @6 :List(Jobs.OutputChunk);
}

struct ReportRanks {
  ranks @0 :List(RankReport);

  struct Reply {
    deferred @0 :List(RankKey);  # Their job's reader is behind. Report them again later.
  }
}

struct ReadInput {
  key @0 :RankKey;
  offset @1 :UInt64;

  struct Reply {
    bytes @0 :Data;
    last @1 :Bool;
  }
}
