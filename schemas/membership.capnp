# Between the nodes and the CDRM.
@0xd6d83b727f8b7d7d;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Envelope = import "envelope.capnp";
using Storage = import "storage.capnp";

struct DomainLabel {
  # Nodes with the same label may fail together, so a segment is spread over as many labels as there are.

  kind @0 :Text;  # "room", "switch" or "rack".
  name @1 :Text;
}

struct NodeReport {
  boot @0 :Data $cpp("BootId");
  store @1 :Data $cpp("StoreId");
  address @2 :Text;
  domain @3 :Text;  # Nodes with the same label fail together. Empty is a domain of its own.
  usedBytes @4 :UInt64;
  freeBytes @5 :UInt64;  # What both the quota and the disk still allow.
  slots @6 :UInt32;
  processId @7 :UInt32;
  busyReason @8 :Text;  # Empty while the node is idle.
  refusesReads @9 :Bool;
  excessBytes @10 :UInt64;  # What it holds beyond its limits, and wants to hand over.
  labels @11 :List(DomainLabel);  # At most one of each kind.
  version @12 :Text;
  ranksShareUser @13 :Bool;  # It offers slots, but cannot run ranks as another user than its own.
  onlyComputes @14 :Bool;  # Its quota is 0.
}

struct Heartbeat {
  node @0 :NodeReport;

  struct Reply {
    watermark @0 :UInt64;  # The catalog's sequence number now. See ReportInventory.
    sendInventory @1 :Bool;
    dropSegments @2 :Data $cpp("SegmentId[]");
    dropRecords @3 :Data $cpp("CheckpointId[]");
    dropFragments @4 :List(Storage.FragmentKey);  # Other nodes have them now.
    draining @5 :Bool;
  }
}

struct RecordLabel {
  id @0 :Data $cpp("CheckpointId");
  job @1 :Data;
}

struct ReportInventory {
  store @0 :Data $cpp("StoreId");
  watermark @1 :UInt64;
  # From a heartbeat answered before the listing was made. A fragment that the catalog recorded later may be missing
  # from the listing without being lost.
  fragments @2 :List(Storage.FragmentKey);
  records @3 :List(RecordLabel);
  setAside @4 :List(Storage.FragmentKey);  # Damaged files, kept until their segment is freed.

  struct Reply {}
}

struct WatchNode {
  # The manager always keeps one of these waiting at each node, so that it notices at once when a node is killed.

  holdMs @0 :UInt32;

  struct Reply {
    boot @0 :Data $cpp("BootId");
  }
}

struct Greet {
  # Asks the manager or a node for its version, and for who it takes the caller to be. Any member may send it.

  struct Reply {
    version @0 :Text;
    you @1 :Envelope.Member;
  }
}

enum NodeState {
  offline @0;
  idle @1;
  busy @2;
  draining @3;
}

struct NodeSummary {
  name @0 :Text;
  state @1 :NodeState;
  reason @2 :Text;  # Why it is not idle, or what else is wrong with it.
  report @3 :NodeReport;
  key @4 :Data $cpp("PublicKey");
}

struct RepairSummary {
  # All of these count fragments.

  running @0 :UInt64;
  queued @1 :UInt64;
  waiting @2 :UInt64;  # For their node to come back.
  blocked @3 :UInt64;  # No node can take them, or too few can be read.
}

struct ListNodes {
  evenUnsettled @0 :Bool;  # Answer at once, even if the manager has just started and nodes have yet to report.

  struct Reply {
    nodes @0 :List(NodeSummary);
    repairs @1 :RepairSummary;
    managerFault @2 :Data;  # See ClusterStatus.
  }
}

struct DrainNode {
  # Sets whether a node is to be emptied, and reports how far that has come.

  node @0 :Text;
  draining @1 :Bool;

  struct Reply {
    fragmentsLeft @0 :UInt64;
    obstacle @1 :Text;  # Set when some of them cannot be moved now.
  }
}

struct RecoverCatalog {
  # Takes in the checkpoints that the nodes hold and the catalog lacks.

  withoutMissingNodes @0 :Bool;  # Give up on the nodes that are offline.

  struct Recovered {
    job @0 :Data;
    version @1 :UInt64;
    originalJob @2 :Data;  # Differs when the catalog had newer work under that name.
  }

  struct Reply {
    recovered @0 :List(Recovered);
    missingNodes @1 :List(Text);
  }
}
