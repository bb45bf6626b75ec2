# `ckpt pause` and `ckpt resume`: one packet each way on a node's Unix socket, and what the node remembers of it.
@0xe2bccae257bc4af7;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");

struct SetPause {
  paused @0 :Bool;
  lengthMs @1 :UInt64;  # 0 is until resumed.

  struct Reply {
    errorCode @0 :UInt16;  # A base::Code, or 0.
    message @1 :Text;      # The error; without one, a warning or nothing.
    busy @2 :Bool;
    reason @3 :Text;
  }
}

struct PauseRecord {
  # In a node's data folder while it is paused. Both ends are 0 for a pause that lasts until it is resumed.

  format @0 :UInt16;
  machineBoot @1 :Text;  # The kernel's boot id.
  endBootMs @2 :Int64;   # On CLOCK_BOOTTIME, which nobody sets. It means nothing after a reboot,
  endUnixMs @3 :Int64;   # and then the wall clock has to do.
}
