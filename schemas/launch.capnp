# Requests from a rank to its launcher, which is the EM or bsprun.
@0xcbe04be11f152b6f;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using Agent = import "agent.capnp";

struct JoinRanks {
  # Repeated until every rank has joined. From then on, a rank that ends without LeaveRanks has failed the job.

  key @0 :Agent.RankKey;
  address @1 :Text;

  struct Reply {
    addresses @0 :List(Text);  # By rank; empty while some are missing.
  }
}

struct LeaveRanks {
  # No other rank will wait for this one any more.

  key @0 :Agent.RankKey;

  struct Reply {}
}

struct StopRanks {
  key @0 :Agent.RankKey;
  reason @1 :Text;
  restart @2 :Bool;  # True when a machine or the network is at fault; false for bsp_abort and misuse.

  struct Reply {}
}

struct SavedToStop {
  # ckpt_step is about to return CKPT_STOP. However the ranks exit now, the job is stopped rather than finished.

  key @0 :Agent.RankKey;

  struct Reply {}
}

struct RankPulse {
  # Sent every second by `ckpt rank`, which watches one rank under mpirun or srun.

  key @0 :Agent.RankKey;
  host @1 :Text;

  struct Reply {
    stop @0 :Bool;
    signal @1 :Text;  # As in RankOrder.
  }
}

struct RankEnded {
  # Sent by `ckpt rank` when its rank has ended. A launcher's own exit status does not tell which rank failed first, or
  # how.

  report @0 :Agent.RankReport;  # Stopped, if it was told to end.
  host @1 :Text;

  struct Reply {
    isLast @0 :Bool;  # No attempt will follow, as far as the EM can tell.
  }
}

struct UsesMemory {
  # From rank 0, once a context with a memory level is open. The EM then keeps the ranks on their nodes.

  key @0 :Agent.RankKey;
  restoredAttempt @1 :UInt64;  # The attempt whose checkpoint was found in memory, or 0.

  struct Reply {}
}
