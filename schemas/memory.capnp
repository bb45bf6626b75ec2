# The memory level's files, and what ranks tell each other about them. None of it outlives a reboot.
@0xc4f1d0a6b39e5e27;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

enum MemoryCode {
  copy @0;  # No parity: a rank that is alone.
  parity @1;
  rdp @2;
  bcode @3;
  rs @4;
}

struct MemorySetup {
  # Rank 0's settings, which hold for all ranks.

  code @0 :MemoryCode;
  groupRanks @1 :UInt32;  # The most ranks that a group may have.
  job @2 :Data $cpp("Digest");  # Of the job's name, and of the key that tells one cluster's job from another's.
}

struct MemoryStamp {
  # Orders the versions of both levels. The first two are those of the last save to disk that was begun.

  attempt @0 :UInt64;
  sequence @1 :UInt64;
  tick @2 :UInt64;
}

struct MemoryGroup {
  code @0 :MemoryCode;
  dedicated @1 :Bool;  # The last members hold all the parity. Otherwise it rotates.
  members @2 :List(UInt32);
  sizesBytes @3 :List(UInt64);  # Of each member's data.
}

struct SlotHeader {
  format @0 :UInt16;
  stamp @1 :MemoryStamp;
  ranks @2 :UInt32;  # With those that only hold parity.
  workers @3 :UInt32;
  rank @4 :UInt32;
  group @5 :MemoryGroup;
  parityDigest @6 :Data $cpp("Digest");  # The data has its own, so that a rebuilt copy can be checked.
}

struct SlotOffer {
  header @0 :SlotHeader;
  slot @1 :UInt32;
}

struct MemoryInventory {
  offers @0 :List(SlotOffer);
}

struct MemoryPiece {
  # What each rank tells the others at the start of a save.

  stamp @0 :MemoryStamp;
  sizeBytes @1 :UInt64;
}
