"""Where uniforms come from: the generator, its addresses, and rejection over them."""
