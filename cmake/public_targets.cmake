# The targets that other projects use. They have the same names under add_subdirectory as after find_package(ckpt).

add_library(ckpt::ckpt ALIAS ckpt)
add_executable(ckpt::program ALIAS ckpt_program)
set_target_properties(ckpt_program PROPERTIES EXPORT_NAME program)

# Builds all that `cmake --install` needs.
add_custom_target(ckpt_installables)
add_dependencies(ckpt_installables ckpt ckpt_program bsprun)

# The optional libraries that this machine can build.
set(ckpt_components "")
foreach(component mpi fortran)
    if(TARGET ckpt_${component})
        list(APPEND ckpt_components ${component})
        add_library(ckpt::${component} ALIAS ckpt_${component})
        set_target_properties(ckpt_${component} PROPERTIES EXPORT_NAME ${component})
        add_dependencies(ckpt_installables ckpt_${component})
    endif()
endforeach()

# With no config, the library starts the `ckpt` that lies beside it. So whoever builds the one must get the other,
# even under EXCLUDE_FROM_ALL.
if(NOT PROJECT_IS_TOP_LEVEL)
    add_dependencies(ckpt ckpt_program)
endif()
