"""Gap filling: missing traits predicted from the others and from relatives."""
