ckpt_library(ckpt_net
    SOURCES address.cpp admission.cpp client.cpp cluster_config.cpp gatekeeper.cpp keys.cpp link.cpp mesh.cpp
            mesh_card.cpp mesh_channel.cpp mesh_curve.cpp mesh_handshake.cpp mesh_sockets.cpp
            message.cpp own_address.cpp server.cpp signature.cpp socket.cpp ticket.cpp token.cpp
    PUBLIC ckpt_base ckpt_schemas
    PRIVATE Boost::headers ckpt_zeromq PkgConfig::sodium)
