target_sources(ckpt_cli PRIVATE json.cpp progress_bar.cpp remote_summaries.cpp summaries.cpp table.cpp)
