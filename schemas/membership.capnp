# Between the nodes and the CDRM.
@0xd6d83b727f8b7d7d;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Envelope = import "envelope.capnp";
using Storage = import "storage.capnp";

struct NodeReport {
  boot @0 :Data $cpp("BootId");
  store @1 :Data $cpp("StoreId");
  address @2 :Text;
  domain @3 :Text;  # Nodes with the same label fail together. Empty is a domain of its own.
  usedBytes @4 :UInt64;
  freeBytes @5 :UInt64;  # What both the quota and the disk still allow.
  slots @6 :UInt32;
  processId @7 :UInt32;
}

struct Heartbeat {
  node @0 :NodeReport;

  struct Reply {
    watermark @0 :UInt64;  # The catalog's sequence number now. See ReportInventory.
    sendInventory @1 :Bool;
    dropSegments @2 :Data $cpp("SegmentId[]");
    dropRecords @3 :Data $cpp("CheckpointId[]");
  }
}

struct ReportInventory {
  store @0 :Data $cpp("StoreId");
  watermark @1 :UInt64;
  # From a heartbeat answered before the listing was made. A fragment that the catalog recorded later may be missing
  # from the listing without being lost.
  fragments @2 :List(Storage.FragmentKey);
  records @3 :Data $cpp("CheckpointId[]");
  setAside @4 :List(Storage.FragmentKey);  # Damaged files, kept until their segment is freed.

  struct Reply {}
}

struct WatchNode {
  # From the manager, which always keeps one waiting: a killed node breaks it at once.

  holdMs @0 :UInt32;

  struct Reply {
    boot @0 :Data $cpp("BootId");
  }
}

struct LookUpKey {
  # From a node that meets a key it does not know.

  key @0 :Data $cpp("PublicKey");

  struct Reply {
    member @0 :Envelope.Member;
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
}

struct ListNodes {
  evenUnsettled @0 :Bool;  # Answer at once, even if the manager has just started and nodes have yet to report.

  struct Reply {
    nodes @0 :List(NodeSummary);
  }
}
