ckpt_test(shipping_test SOURCES shipping_test.cpp LIBRARIES ckpt_shipping)
