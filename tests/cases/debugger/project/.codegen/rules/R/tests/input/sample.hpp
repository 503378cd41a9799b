struct [[codegen::R]] Sample {};
