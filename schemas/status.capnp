# What `ckpt status` and `ckpt events` ask the manager.
@0xef611c42e0747c10;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using Catalog = import "catalog.capnp";
using Jobs = import "jobs.capnp";
using Membership = import "membership.capnp";

enum Safety {
  # From the best to the worst. monitor/verdict.h says what makes each.

  safe @0;
  degraded @1;
  atRisk @2;
  outOfReach @3;
  unknown @4;  # The manager has just started.
}

struct Concern {
  safety @0 :Safety;
  job @1 :Data;  # Empty for the cluster as a whole.
  text @2 :Data;
  advice @3 :Data;
}

struct Verdict {
  safety @0 :Safety;
  headline @1 :Data;
  concerns @2 :List(Concern);  # The worst first, and at most one for each job.
  notes @3 :List(Data);        # What is worth knowing, but puts no checkpoint at risk.
  storedJobs @4 :UInt64;       # This and the next two count what the verdict is about.
  storedCheckpoints @5 :UInt64;
  storedBytes @6 :UInt64;
}

struct JobStatus {
  name @0 :Data;
  owner @1 :Text;
  hasRun @2 :Bool;  # False for a job that the EM does not know, such as that of `ckpt put`.
  run @3 :Jobs.JobSummary;
  checkpoints @4 :List(Catalog.CheckpointSummary);  # Oldest first.
  firstVersion @5 :UInt64;                          # See JobRecord.
  runningSeconds @6 :UInt64;                        # Of its present attempt, as far as this manager has seen it.
  saveFailure @7 :Data;                             # Set while its writer is there, and its last save has failed.
  remoteFailure @8 :Data;                           # Set while a copy for other clusters is overdue.
}

struct ClusterStatus {
  unixMs @0 :Int64;
  version @1 :Text;
  insecure @2 :Bool;
  oneMachine @3 :Bool;  # The manager listens on loopback.
  starting @4 :Bool;    # The manager has just started, so nodes that look offline most likely are not.
  nodes @5 :List(Membership.NodeSummary);
  repairs @6 :Membership.RepairSummary;
  jobs @7 :List(JobStatus);
  unknownData @8 :Bool;  # The nodes hold checkpoints that the catalog does not know.
  page @9 :Text;         # The status page's URL, if there is one.
  pageFailure @10 :Text;
  onlyOf @11 :Text;  # Set to a user's name when the jobs of others are left out.
  managerFault @12 :Data;  # Set while the manager's disk is full, or its catalog cannot be written: the cause and remedy.
  unheardNodes @13 :List(Text);  # Those that have not reported since the manager was restored from a backup.
}

struct GetStatus {
  evenUnsettled @0 :Bool;  # See ListNodes.

  struct Reply {
    status @0 :ClusterStatus;  # Of the jobs, only those that are active or lack a fragment.
    verdict @1 :Verdict;
  }
}

enum Severity {
  info @0;
  warning @1;
  error @2;
}

struct Event {
  id @0 :UInt64;  # Each event's is higher than the one before.
  unixMs @1 :Int64;
  kind @2 :Text;  # See monitor/events.h.
  severity @3 :Severity;
  job @4 :Data;
  owner @5 :Text;  # Of the job, at the time.
  node @6 :Text;
  version @7 :UInt64;
  text @8 :Data;
}

struct ListEvents {
  # Lists the newest events that match, or with `onwards` the oldest. A user gets only those of their own jobs.

  job @0 :Data;
  node @1 :Text;
  kinds @2 :List(Text);
  leastSeverity @3 :Severity;
  withinMs @4 :Int64;  # By the manager's clock. 0 is any age.
  limit @5 :UInt32;    # The manager may lower it.
  cursor @6 :UInt64;   # From the reply before, to go on in the same direction.
  onwards @7 :Bool;

  struct Reply {
    events @0 :List(Event);  # Oldest first.
    more @1 :Bool;           # The limit has cut them short.
    cursor @2 :UInt64;
    newest @3 :UInt64;  # The cursor from which to follow.
  }
}
