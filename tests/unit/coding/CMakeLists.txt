ckpt_test(coding_test
    SOURCES array_test.cpp code_test.cpp coded_stripe.cpp coder_test.cpp cores_test.cpp elastic_pool_test.cpp format_test.cpp
            kernel_test.cpp loss_test.cpp scheme_test.cpp wide_rdp_test.cpp
    LIBRARIES ckpt_coding ckpt_jerasure rapidcheck)
# These spend their time in loops of their own.
set_source_files_properties(coded_stripe.cpp wide_rdp_test.cpp PROPERTIES COMPILE_OPTIONS -O2)
