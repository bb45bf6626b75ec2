target_sources(ckpt_cli PRIVATE catalog_bridge.cpp daemon.cpp daemon_user.cpp embedded_host.cpp federation_bridge.cpp
    manager_command.cpp manager_host.cpp monitor_bridge.cpp node_command.cpp node_host.cpp node_reload.cpp own_nodes.cpp
    rank_isolation.cpp)
