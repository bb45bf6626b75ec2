// The C functions of <bsp.h>.
