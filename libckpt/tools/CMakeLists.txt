# One script serves both languages. The copy to be installed differs in where it finds the headers and the library.
function(ckpt_compiler_wrapper name language variable compiler)
    configure_file(compiler_wrapper.sh.in ${PROJECT_BINARY_DIR}/packaging/bin/${name} @ONLY)
    set(ckpt_bin_to_include ../include)
    set(ckpt_bin_to_lib ../lib)
    configure_file(compiler_wrapper.sh.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} @ONLY)
endfunction()
ckpt_compiler_wrapper(bspcc C CC cc)
ckpt_compiler_wrapper(bspcxx C++ CXX c++)

add_executable(bsprun bsprun.cpp local_job.cpp)
target_link_libraries(bsprun PRIVATE ckpt_bsp ckpt_launch)
ckpt_compile_quickly(bsprun)
target_compile_definitions(bsprun PRIVATE CKPT_VERSION="${PROJECT_VERSION}")
