# Between the ranks of a job, and what the BSPlib runtime adds to a checkpoint.
@0x95628d664054c36e;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");

const bspStateFormat :UInt16 = 1;

struct BspArea {
  # One process's share of a registration.

  sizeBytes @0 :UInt64;
  isNull @1 :Bool;
}

struct BspRegistrationChanges {
  # Registrations are numbered from 0 in the order of their bsp_push_reg.

  pushed @0 :List(BspArea);
  popped @1 :List(UInt64);
  nullPops @2 :UInt64;  # NULL may stand for several registrations, so it names none.
}

struct BspCall {
  # In every collective call each rank sends every other one mesh message, whose first part is this.
  # The parts that follow in bsp_sync are laid out in libckpt/bsp/traffic.h.

  name @0 :Text;
  processes @1 :UInt32;  # bsp_begin: the argument, from rank 0.

  # The rest is for bsp_sync.
  votes @2 :UInt64;
  nextTagBytes @3 :UInt64;
  registrations @4 :BspRegistrationChanges;
}

struct BspState {
  # Stored as its own length (64 bits, little-endian), itself, and then each unread message's tag and payload.
  # Those stay outside the record because Cap'n Proto's blobs stop at 512 MiB.

  format @0 :UInt16;
  tagBytes @1 :UInt64;        # Of the messages sent in this superstep,
  nextTagBytes @2 :UInt64;    # of those sent in the next,
  unreadTagBytes @3 :UInt64;  # and of those in the queue.
  unreadPayloadBytes @4 :List(UInt64);
}
