ckpt_test(adr_test
    SOURCES damage_test.cpp fragment_store_test.cpp power_loss_test.cpp throttle_test.cpp ticket_check_test.cpp
    LIBRARIES ckpt_adr ckpt_memory_disk)
