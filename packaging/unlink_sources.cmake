# Runs at install time, in the installed folder of documents, `doc_folder`. The manual also links to source files,
# which are not installed, so those links become their plain text.

cmake_path(ABSOLUTE_PATH doc_folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}/")
set(manual "$ENV{DESTDIR}${doc_folder}/docs")
file(GLOB_RECURSE pages "${manual}/*.md")
foreach(page IN LISTS pages)
    cmake_path(GET page PARENT_PATH folder)
    file(READ "${page}" text)
    string(REGEX MATCHALL "\\(\\.\\./[A-Za-z0-9_./-]+" links "${text}")
    list(TRANSFORM links REPLACE "^\\(" "")
    foreach(target IN LISTS links)
        if(NOT EXISTS "${folder}/${target}")
            string(REGEX REPLACE "\\[([^]]*)\\]\\(${target}(#[^)]*)?\\)" "\\1" text "${text}")
            file(WRITE "${page}" "${text}")
        endif()
    endforeach()
endforeach()
