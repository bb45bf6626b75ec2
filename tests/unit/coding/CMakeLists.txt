ckpt_test(coding_test
    SOURCES array_test.cpp code_test.cpp coded_stripe.cpp format_test.cpp kernel_test.cpp loss_test.cpp scheme_test.cpp
    LIBRARIES ckpt_coding ckpt_jerasure rapidcheck)
