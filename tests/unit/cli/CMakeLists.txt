ckpt_test(cli_test SOURCES folder_test.cpp write_tracker_test.cpp
          LIBRARIES ckpt_cli)
