# Makes PYTHONPATH=build/python work. The files are linked one by one, so that Python's caches stay in the build tree.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/ckpt)
foreach(name __init__.py _buffers.py _callbacks.py _context.py _elements.py _errors.py _handle.py _library.py
             _options.py _process.py py.typed)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/ckpt/${name} ${PROJECT_BINARY_DIR}/python/ckpt/${name} SYMBOLIC)
endforeach()
