add_subdirectory(bsp)
