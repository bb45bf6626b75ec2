find_package(SQLite3 REQUIRED)

ckpt_library(ckpt_sim
    SOURCES agent.cpp auditor.cpp catalog_copy.cpp client.cpp faults.cpp manager.cpp network.cpp node.cpp rank.cpp
            scenario.cpp scheduler.cpp segments.cpp surroundings.cpp users.cpp world.cpp
    PUBLIC ckpt_adr ckpt_em ckpt_memory_disk
    PRIVATE SQLite::SQLite3)
target_compile_options(ckpt_sim PRIVATE -O1)
# See surroundings.h.
target_link_options(ckpt_sim INTERFACE
    LINKER:--wrap=_ZN4ckpt4base11fill_randomESt4spanISt4byteLm18446744073709551615EE
    LINKER:--wrap=_ZN4ckpt4base9write_logENS0_5LevelESt17basic_string_viewIcSt11char_traitsIcEE
    LINKER:--wrap=_ZNSt6chrono3_V212system_clock3nowEv)

add_executable(simulate main.cpp)
target_link_libraries(simulate PRIVATE ckpt_sim)
ckpt_compile_quickly(simulate)

ckpt_test(sim_test SOURCES power_loss_test.cpp scenario_test.cpp LIBRARIES ckpt_sim)
