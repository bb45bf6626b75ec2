target_sources(ckpt_cli PRIVATE outputs.cpp shipment.cpp stage.cpp sturdy_copy.cpp)
