# The list of built-in models.


cdef void define_models() noexcept nogil:
    define_one_diode_models()
    define_several_diode_models()
    define_bishop()
    define_isdm()
    define_psim()
    define_villalva()
    define_desoto_and_cec()
    define_pvsyst()
    define_asdm()
    (<pvcore_model *>model_find("asdm")).guess = guess_asdm


cdef const pvcore_model *model_at(size_t index) noexcept nogil:
    return &BUILT_INS[index].model if index < built_in_count else NULL


cdef const pvcore_model *model_find(const char *name) noexcept nogil:
    cdef size_t k
    for k in range(built_in_count if name != NULL else 0):
        if strcmp(BUILT_INS[k].model.name, name) == 0:
            return &BUILT_INS[k].model
    return NULL


cdef bint is_built_in(const pvcore_model *model) noexcept nogil:
    return model_find(model.name) == model
