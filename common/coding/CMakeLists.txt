ckpt_library(ckpt_coding
    SOURCES code.cpp gfni_avx2.cpp gfni_avx512.cpp gfni_kernel.cpp isal_kernel.cpp jerasure_kernel.cpp kernel.cpp
            matrix.cpp matrix_code.cpp replica_code.cpp scheme.cpp self_test.cpp stripe_checks.cpp transform_cache.cpp
            vector_state.cpp
    PUBLIC ckpt_base
    PRIVATE ckpt_jerasure PkgConfig::isal)
