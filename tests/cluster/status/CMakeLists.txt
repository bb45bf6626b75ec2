ckpt_test(status_cluster_test
    SOURCES events_test.cpp page_test.cpp status_test.cpp
    LIBRARIES ckpt_cluster_harness ckpt_test_http)
add_dependencies(status_cluster_test stepper)

# These need Chromium and promtool.
ckpt_test(browser_test LONG SOURCES browser.cpp browser_test.cpp LIBRARIES ckpt_cluster_harness ckpt_test_http)
add_dependencies(browser_test stepper)
