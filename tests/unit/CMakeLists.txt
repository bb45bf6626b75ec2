add_subdirectory(base)
add_subdirectory(bsp)
add_subdirectory(coding)
add_subdirectory(net)
