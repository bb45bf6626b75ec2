# What `ckpt status` and `ckpt events` ask the manager.
@0xef611c42e0747c10;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
