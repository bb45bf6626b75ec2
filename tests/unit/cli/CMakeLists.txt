ckpt_test(cli_test SOURCES folder_test.cpp port_claim_test.cpp process_tree_test.cpp write_tracker_test.cpp
          LIBRARIES ckpt_cli)
