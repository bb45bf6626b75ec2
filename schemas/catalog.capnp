# Requests from libckpt and the command line to the CDRM.
@0xbb7943234bcc15a6;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Stored = import "stored.capnp";

struct Location {
  # How to reach one store.

  store @0 :Data $cpp("StoreId");
  node @1 :Text;
  address @2 :Text;  # Empty while the store is out of reach.
  key @3 :Data $cpp("PublicKey");
  busy @4 :Bool;  # Its owner is at it, so read from it only when no other node will do.
}

struct ClaimJob {
  # Makes the caller the job's only writer, for as long as it renews the lease.

  job @0 :Data;
  lease @1 :Data $cpp("LeaseId");
  attempt @2 :UInt64;  # Set by a rank, whose attempt the EM has begun. With 0, a new attempt begins.

  struct Reply {
    attempt @0 :UInt64;
    sequence @1 :UInt64;  # That of the attempt's latest save, if an earlier context or program has made one.
    version @2 :UInt64;   # The newest version that the attempt has committed.
  }
}

struct RenewLease {
  # States all that the client holds, so that a restarted manager learns it again.

  lease @0 :Data $cpp("LeaseId");
  job @1 :Data;  # Empty for a client that only reads.
  attempt @2 :UInt64;
  pins @3 :Data $cpp("CheckpointId[]");
  failedSequence @4 :UInt64;  # The newest save that this writer gave up, and why.
  failure @5 :Text;
  last @6 :Bool;  # Ends the lease.

  struct Reply {}
}

struct PlaceSegment {
  save @0 :Stored.SaveKey;
  rank @1 :UInt32;
  scheme @2 :Text;
  sizeBytes @3 :UInt64;
  avoid @4 :Data $cpp("StoreId[]");  # Targets that have failed this writer.
  ownNode @5 :Text;
  slow @6 :Data $cpp("StoreId[]");  # Targets that hold this writer up. Left out where that costs no safety.
  replaces @7 :Data $cpp("SegmentId");
  # A segment of this save that waits for a slow target. It is freed if the new one can do without that target.
  # Otherwise it stands, and the reply has no targets.

  struct Reply {
    segment @0 :Data $cpp("SegmentId");
    code @1 :Stored.Code;
    targets @2 :List(Location);  # One for each fragment.
    warning @3 :Text;            # Set when the scheme was narrowed.
    ticket @4 :Data;             # To write it; see tickets.capnp.
  }
}

struct ReuseSegments {
  # Keeps older segments of the job for this save, if they still have the redundancy that its scheme asks for.

  save @0 :Stored.SaveKey;
  scheme @1 :Text;
  segments @2 :Data $cpp("SegmentId[]");

  struct Reply {
    segments @0 :List(Stored.SegmentRecord);  # Those that may be used.
  }
}

struct RemotePolicy {
  every @0 :UInt32;  # A version that is a multiple of it also goes to other clusters. 0 is never.
  scheme @1 :Text;   # Empty for the default.
}

struct FinishPart {
  # Says that one rank's part is durable. Repeated until the checkpoint is committed or the save fails.

  save @0 :Stored.SaveKey;
  ranks @1 :UInt32;
  part @2 :Stored.PartRecord;
  segments @3 :List(Stored.SegmentRecord);  # The segments that this save has written, without those that it reuses.
  dontWait @4 :Bool;  # Answer at once. Set by a client that sends the other parts too.
  remote @5 :RemotePolicy;  # Only rank 0's policy counts.

  struct Reply {
    version @0 :UInt64;  # 0 while other ranks are still writing.
    secondsBetweenFailures @1 :Float64;  # The mean that the job can expect, from its nodes' history.
  }
}

struct OpenCheckpoint {
  # Picks a checkpoint and pins it under the lease.

  job @0 :Data;
  lease @1 :Data $cpp("LeaseId");
  version @2 :UInt64;  # 0 is the newest that can be restored.
  below @3 :UInt64;    # Unless 0, only versions below it count.
  onePart @4 :Bool;    # Leave out every part but that of `rank`.
  rank @5 :UInt32;
  evenOutOfReach @6 :Bool;
  localOnly @7 :Bool;  # Do not recall one from other clusters.
  patient @8 :Bool;    # The caller understands a reply with no checkpoint.

  struct Reply {
    checkpoint @0 :Stored.CheckpointRecord;
    locations @1 :List(Location);
    warning @2 :Text;  # Set when a newer version was passed over.
    waiting @3 :Text;
    # Set while a checkpoint is being recalled: ask again. If both this and the checkpoint are empty, there is none, and
    # `warning` says why.
    tickets @4 :List(Data);  # To read its segments.
  }
}

struct DomainMargin {
  kind @0 :Text;  # That of a DomainLabel, or "domain".
  canLose @1 :Int32;
}

struct CheckpointSummary {
  job @0 :Data;
  version @1 :UInt64;
  sizeBytes @2 :UInt64;
  ranks @3 :UInt32;
  createdUnixMs @4 :Int64;
  scheme @5 :Text;
  nodes @6 :List(Text);
  missingNodes @7 :List(Text);  # Those of `nodes` that are off or have lost a fragment.
  canLose @8 :Int32;            # Negative while the checkpoint is out of reach.
  domainMargins @9 :List(DomainMargin);  # For each kind of label that its nodes have. None while it is out of reach.
}

struct ListCheckpoints {
  job @0 :Data;  # Empty for every job. Shipments, outputs and parcels are listed only by name.

  struct Reply {
    checkpoints @0 :List(CheckpointSummary);  # Oldest first.
    warning @1 :Text;                         # Set when the nodes hold others that the catalog does not know.
  }
}

struct ListInternalJobs {
  # Lists the shipments and outputs that have a checkpoint. See common/base/job_names.h.

  struct Reply {
    jobs @0 :List(Data);
  }
}

struct RemoveCheckpoints {
  job @0 :Data;
  version @1 :UInt64;  # 0 for all.
  request @2 :Data $cpp("LeaseId");  # Random; a repeated request gets the first one's answer.

  struct Reply {
    removed @0 :UInt64;
  }
}
