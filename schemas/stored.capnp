# The records that are kept on disk. docs/internals/formats.md shows how they fit together.
@0xf56970ff47efe026;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

const formatVersion :UInt16 = 1;

struct Code {
  id @0 :UInt16;  # A coding::CodeId.
  data @1 :UInt16;
  parity @2 :UInt16;
}

struct SegmentShape {
  # All that is needed to cut a segment into stripes and pieces.

  code @0 :Code;
  sizeBytes @1 :UInt64;
  pieceBytes @2 :UInt32;  # Of every stripe but the last, whose pieces may be shorter.
}

struct FragmentHeader {
  # Follows the pieces in a fragment's file.

  format @0 :UInt16;
  segment @1 :Data $cpp("SegmentId");
  index @2 :UInt16;
  shape @3 :SegmentShape;
  pieceDigests @4 :Data $cpp("Digest[]");
}

struct SegmentRecord {
  id @0 :Data $cpp("SegmentId");
  shape @1 :SegmentShape;
  fragmentDigests @2 :Data $cpp("Digest[]");  # Each is the digest of that fragment's piece digests.
  stores @3 :Data $cpp("StoreId[]");          # Where each fragment is.
}

struct Block {
  segment @0 :UInt32;  # An index into the part's list of segments.
  offset @1 :UInt64;
  sizeBytes @2 :UInt32;  # This and the digest are of the content, before compression and encryption.
  digest @3 :Data $cpp("Digest");
  storedBytes @4 :UInt32;  # 0 for a run of zeros, which has no place and no digest.
  compressed @5 :Bool;     # As one zstd frame.
}

enum EntryKind {
  region @0;
  file @1;
  folder @2;
  symlink @3;
  runtime @4;  # The state of the BSP runtime. Its name is "unread" if it holds messages.
}

enum Scope {
  own @0;     # Each rank has its own.
  shared @1;  # The same on every rank, and stored in part 0 alone.
  slice @2;   # A box out of a global array.
}

struct Field {
  name @0 :Data;  # Empty for the one field of a plain number.
  type @1 :UInt16;  # A ckpt_type.
  count @2 :UInt32;
}

struct Array {
  # A region's content is its elements in C order, each as its fields end to end. Blocks hold whole elements.

  fields @0 :List(Field);
  bigEndian @1 :Bool;
  scope @2 :Scope;
  shape @3 :List(UInt64);
  globalShape @4 :List(UInt64);  # For a slice.
  start @5 :List(UInt64);
}

struct Entry {
  kind @0 :EntryKind;
  name @1 :Data;  # A region's name, or a relative path. Any bytes.
  sizeBytes @2 :UInt64;
  blocks @3 :List(Block);  # The content, in order.

  array @4 :Array;  # For a region.

  mode @5 :UInt32;  # This and the rest are for files, folders and links.
  modifiedSeconds @6 :Int64;
  modifiedNanoseconds @7 :UInt32;
  linkTarget @8 :Data;
}

struct Manifest {
  format @0 :UInt16;
  entries @1 :List(Entry);
}

struct PartRecord {
  rank @0 :UInt32;
  sizeBytes @1 :UInt64;  # Of the entries' content.
  segments @2 :Data $cpp("SegmentId[]");
  manifest @3 :List(Block);  # Plain blocks that hold the manifest, which is sealed as a whole if there is a key.
  keyId @4 :Data $cpp("Digest");  # Tells a wrong key from damage. Empty for a part that is not encrypted.
  resizable @5 :Bool;  # Nothing in the part is tied to its rank.
}

struct SaveKey {
  # Names one save before it has a version. All ranks work it out alike, without asking.

  job @0 :Data;
  attempt @1 :UInt64;
  sequence @2 :UInt64;  # Counts the attempt's saves, from 1.
}

struct CheckpointRecord {
  # The commit record. Nodes that hold the checkpoint's fragments keep a copy.

  format @0 :UInt16;
  id @1 :Data $cpp("CheckpointId");
  save @2 :SaveKey;
  version @3 :UInt64;
  owner @4 :Text;
  createdUnixMs @5 :Int64;
  ranks @6 :UInt32;
  parts @7 :List(PartRecord);
  segments @8 :List(SegmentRecord);
}

struct StoreRecord {
  # Marks a node's data folder.

  format @0 :UInt16;
  id @1 :Data $cpp("StoreId");
}
