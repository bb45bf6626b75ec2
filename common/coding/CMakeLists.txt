ckpt_library(ckpt_coding
    SOURCES bcode_layout.cpp code.cpp cores.cpp factorisation.cpp gfni_avx2.cpp gfni_avx512.cpp gfni_kernel.cpp
            isal_kernel.cpp jerasure_kernel.cpp kernel.cpp matrix.cpp matrix_code.cpp matrix_plan.cpp rdp_layout.cpp
            replica_code.cpp scheme.cpp self_test.cpp stripe_checks.cpp vector_state.cpp vector_xor.cpp work.cpp
            xor_code.cpp xor_plan.cpp
            batch/coder.cpp batch/elastic_pool.cpp batch/running_digest.cpp batch/splits.cpp
            batch/stripe_work.cpp batch/task_queue.cpp
    PUBLIC ckpt_base
    PRIVATE ckpt_jerasure PkgConfig::isal PkgConfig::xxhash)
# Unoptimised arithmetic would make the tests of a Quick build crawl.
if(CMAKE_BUILD_TYPE STREQUAL "Quick")
    target_compile_options(ckpt_coding PRIVATE -O2)
endif()
