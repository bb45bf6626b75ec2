/* Turns the descriptor of a Fortran array into a ckpt_array, whose dimensions run the other way. */
#include <ISO_Fortran_binding.h>
#include <stdbool.h>
#include <stdint.h>

#include "libckpt/fortran/errors.h"

/* The types ckpt_context and ckpt_scope of ckpt.f90. */
typedef struct fortran_context {
    ckpt_context* handle;
    int complex_types[2]; /* of 32-bit and 64-bit parts; 0 until defined */
} fortran_context;

typedef struct fortran_scope {
    int scope;
    int global_dims, start_dims;
    int64_t global[CKPT_MAX_DIMS], start[CKPT_MAX_DIMS];
} fortran_scope;

static ckpt_status refuse(const char* name, const char* reason) {
    return ckpt_fortran_fail(CKPT_ERROR_INVALID, "region '%s': %s", name, reason);
}

/* Whether the array is a part of each element of another, as in bodies%mass or z%im. gfortran passes those with the
 * address of the wrong part. Only its own descriptor tells them from other sections, so this is not bind(C). */
int ckpt_fortran_is_part_(const void* descriptor, const size_t* element_bytes) {
#ifdef CKPT_GFORTRAN
    const struct {
        void* base;
        size_t offset, element_bytes;
        int version;
        signed char rank, type;
        short attribute;
        size_t span_bytes;
    }* array = descriptor;
    return array->base != NULL && array->rank > 0 && array->span_bytes != *element_bytes;
#else
    (void)descriptor;
    (void)element_bytes;
    return 0;
#endif
}

/* Replaces the type of the parts with that of the complex number. */
static ckpt_status make_complex(fortran_context* context, size_t size_bytes, ckpt_type* type) {
    int* defined = &context->complex_types[*type == CKPT_FLOAT64];
    if (*defined == 0) {
        const size_t half = size_bytes / 2;
        const ckpt_field parts[] = {{"real", 0, half, *type}, {"imag", half, half, *type}};
        const ckpt_status status = ckpt_define_struct(context->handle, parts, 2, size_bytes, type);
        if (status < 0) return ckpt_fortran_pass(status);
        *defined = (int)*type;
    }
    *type = (ckpt_type)*defined;
    return CKPT_OK;
}

/* These return NULL, or what is wrong. `length` is that of a string, and 1 for anything else. */
static const char* lay_out_flat(const CFI_cdesc_t* data, size_t length, ckpt_array* array) {
    array->dims = 1;
    array->count[0] = length;
    CFI_index_t dense_stride = (CFI_index_t)data->elem_len;
    for (int d = 0; d < data->rank; ++d) {
        const CFI_index_t extent = data->dim[d].extent > 0 ? data->dim[d].extent : 0;
        if (extent > 1 && dense_stride > 0 && data->dim[d].sm != dense_stride)
            return "an array of more than 8 dimensions must be contiguous";
        dense_stride *= extent;
        array->count[0] *= (size_t)extent;
    }
    return NULL;
}

static const char* lay_out(const CFI_cdesc_t* data, bool is_text, const fortran_scope* scope, ckpt_array* array) {
    const bool is_slice = scope->scope == CKPT_SLICE;
    const size_t length = is_text ? data->elem_len : 1;
    array->scope = (ckpt_scope)scope->scope;
    array->dims = data->rank + is_text;
    if (is_slice && (data->rank == 0 || array->dims > CKPT_MAX_DIMS)) return "a slice has 1 to 8 dimensions";
    if (is_slice && (scope->global_dims != data->rank || scope->start_dims != data->rank))
        return "global_shape and start need one number for each dimension of the array";
    if (data->rank == 0 || array->dims > CKPT_MAX_DIMS) return lay_out_flat(data, length, array);

    for (int d = 0; d < data->rank; ++d) {
        const int to = data->rank - 1 - d;
        const CFI_index_t extent = data->dim[d].extent > 0 ? data->dim[d].extent : 0;
        array->count[to] = (size_t)extent;
        array->stride[to] = data->dim[d].sm;
        if (!is_slice) continue;
        if (scope->start[d] < 1 || scope->global[d] < extent || scope->start[d] - 1 > scope->global[d] - extent)
            return "the slice does not fit in global_shape; start counts from 1";
        array->global[to] = (size_t)scope->global[d];
        array->start[to] = (size_t)scope->start[d] - 1;
    }
    if (is_text) array->count[data->rank] = length;
    if (is_text && is_slice) array->global[data->rank] = length;
    return NULL;
}

/* CKPT_BYTES stands for strings. For complex numbers, `type` is that of their parts. */
ckpt_status ckpt_fortran_protect(fortran_context* context, const char* name, const CFI_cdesc_t* data, ckpt_type type,
                                 bool is_complex, bool is_part, const fortran_scope* scope) {
    if (data->base_addr == NULL) return refuse(name, "it is not allocated, or is a pointer to nothing");
    if (is_part) {
        return refuse(name,
                      "gfortran cannot pass a part of each element, as in bodies%mass or z%im, in place; "
                      "keep it in an array of its own");
    }
    ckpt_array array = {0};
    const char* fault = lay_out(data, type == CKPT_BYTES, scope, &array);
    if (fault != NULL) return refuse(name, fault);
    const ckpt_status status = is_complex ? make_complex(context, data->elem_len, &type) : CKPT_OK;
    if (status < 0) return status;
    return ckpt_fortran_pass(ckpt_protect_array(context->handle, name, data->base_addr, &array, type));
}
