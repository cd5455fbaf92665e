"""Network adjustment: one sparse engine, with height and 3D networks on top."""
