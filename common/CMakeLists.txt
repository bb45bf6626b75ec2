add_subdirectory(base)
add_subdirectory(coding)
add_subdirectory(net)
add_subdirectory(launch)
